// The numbers that the conic solver decides by.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

// The path starts at mu = 1. From this mu on the active faces usually show, and they are tried each
// time that mu has fallen by the second factor again.
template <typename Scalar>
inline constexpr Scalar first_checkpoint = by_precision<Scalar>(1e-3, 1e-4);
template <typename Scalar>
inline constexpr Scalar checkpoint_factor = by_precision<Scalar>(1e-1, 1e-2);

// Below this mu the path's residuals are only rounding, even for an answer far from the units.
template <typename Scalar>
inline constexpr Scalar last_checkpoint = epsilon<Scalar>* epsilon<Scalar>;

// Newton steps on the faces. A warm start gets about the cost of a solve along the path, and an
// attempt from the path about the cost of going on to its end. Where the path has ended there is no
// other way, so each line may change its face twice besides.
inline constexpr int warm_steps = 32;
inline constexpr int checkpoint_steps = 12;
inline constexpr int last_steps_per_line = 2;

// More changes of face show that the path was left too early. A step along it costs no more than
// one.
inline constexpr int checkpoint_changes = 4;

// A warm start keeps the units, in which the largest entries began near 1. Beyond this they would
// cost float half its digits.
template <typename Scalar>
inline constexpr Scalar most_growth = 4096;

// The path takes 5 to 30 steps, and is followed at most three times in a solve.
inline constexpr int path_steps = 300;

// A pivot under this share of its diagonal entry has lost too many digits to stiff lines, which
// then become coordinates.
template <typename Scalar>
inline constexpr Scalar stiff_pivot = by_precision<Scalar>(1e-2, 1e-6);

// One under this share may be mostly rounding, and is computed again with accurate sums.
template <typename Scalar>
inline constexpr Scalar doubtful_pivot = by_precision<Scalar>(1e-4, 1e-11);

// A margin under what the promise calls flat, since a pivot only estimates the least curvature.
template <typename Scalar>
inline constexpr Scalar flat_pivot = flat_curvature<Scalar> / 4;

// Old factors serve while they would still leave no more than this share of an error.
template <typename Scalar>
inline constexpr Scalar slowest_contraction = Scalar(0.01);

// Where a cone only touches what the rest allows, Newton's steps shrink slowly, and the error is
// several times the last of them.
template <typename Scalar>
inline constexpr Scalar tangency_margin = 8;

// For the objective's sake x may get this many times closer. Any closer, and the square of its
// error would be far below the rounding of the data.
template <typename Scalar>
inline constexpr Scalar deepest_touch = by_precision<Scalar>(4, 32);

// A gap that rounding x leaves this near the accuracy is worth a search for an answer nearer to 0.
template <typename Scalar>
inline constexpr Scalar far_out_margin = 16;

// The share of x under which accurate residuals show nothing.
template <typename Scalar>
inline constexpr Scalar resolution = rounding<Scalar>* epsilon<Scalar>;

// A step that leaves less than this share of x may have left only its own error, which for the
// least curvature that is not flat is about as large.
template <typename Scalar>
inline constexpr Scalar collapse = Scalar(0.25);

// A pivot that was computed again is good down to this share.
template <typename Scalar>
inline constexpr Scalar faint_pivot = resolution<Scalar> / doubtful_pivot<Scalar>;

// With a smaller tau, x is far beyond its likely size. Limits that conflict would hold there within
// the tolerance of their terms, so a certificate is sought first.
template <typename Scalar>
inline constexpr Scalar doubtful_tau = Scalar(1e-2);

// Of dependent lines, those with the smallest terms are met exactly. Terms count as no less than
// this share of x, which bounds how small a pivot that preference can choose.
template <typename Scalar>
inline constexpr Scalar least_terms = Scalar(1e-2);

// A ray's entries under this share of its largest may be the noise of the factors, and would block
// it only absurdly far away.
template <typename Scalar>
inline constexpr Scalar ray_noise = by_precision<Scalar>(1e-5, 1e-11);

// Where a step leaves a cone is found to a millionth of its length. Newton's steps do the rest.
inline constexpr int exit_bisections = 20;
template <typename Scalar>
inline constexpr Scalar no_progress = Scalar(1) / (1 << exit_bisections);

// Each round of a certificate's repair changes the lines that the last one left on the wrong side.
inline constexpr int repair_rounds = 6;

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
