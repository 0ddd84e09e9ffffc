// The whole-body levels as DAQP's QPs, one after another.
#pragma once

#include <memory>
#include <vector>

#include "whole_body/whole_body.hpp"

namespace pathwise::bench {

class LevelsInTurn {
 public:
  LevelsInTurn();
  LevelsInTurn(const LevelsInTurn&) = delete;
  ~LevelsInTurn();

  // Returns whether every QP was solved.
  bool solve(const example::WholeBody& tick, bool is_warm);
  [[nodiscard]] const example::WholeBody::Point& x() const { return x_; }

 private:
  class Qp;
  std::vector<std::unique_ptr<Qp>> qps_;  // One for each level after 0, and one for the least norm.
  example::WholeBody::Point x_;
};

}  // namespace pathwise::bench
