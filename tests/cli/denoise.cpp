// `pathwise denoise`.
#include "shell.hpp"

namespace pathwise::test {

TEST_CASE("denoise rounds the image that it writes, and not the one that it prints") {
  const Shell shell;
  shell.write("nine.pgm", "P2 3 3 9  1 2 9  3 8 7  0 6 5");
  const nlohmann::json answer = shell.answer("denoise nine.pgm out.pgm --rho 1");
  CHECK(answer["name"] == "nine");
  CHECK(answer["status"] == "optimal");
  check_numbers(answer["x"], {2.5, 3, 7, 2.5, 6, 6, 2, 6, 6});
  CHECK(shell.read("out.pgm") == "P2\n3 3\n9\n3 3 7\n3 6 6\n2 6 6\n");

  shell.write("two.pgm", "P5 2 1 255 ae");
  CHECK(shell.run("denoise two.pgm - --rho 50").output == "P5\n2 1\n255\ncc");
  check_numbers(shell.answer("denoise two.pgm out.pgm --rho 0.01 --loss poisson")["x"],
                {97 / 0.99, 101 / 1.01});
}

TEST_CASE("denoise takes counts of zero, and undoes a blur") {
  const Shell shell;
  shell.write("dark.pgm", "P2 2 1 9 3 0");
  check_numbers(shell.answer("denoise dark.pgm out.pgm --rho 0.5 --loss poisson")["x"], {2, 0});

  // A step from 0 to 200, each pixel of which has spread over itself and its right neighbour.
  shell.write("moved.pgm", "P2 6 1 255  0 0 0 100 200 200");
  shell.write("point.pgm", "P2 3 1 9  0 9 9");
  for (const std::string loss : {"squared", "poisson"}) {
    CHECK(shell.answer("denoise moved.pgm out.pgm --rho 0.001 --psf point.pgm --loss " +
                       loss)["status"] == "optimal");
    CHECK(shell.read("out.pgm") == "P2\n6 1\n255\n0 0 0 200 200 200\n");
  }
  const nlohmann::json sharper = shell.answer("denoise moved.pgm out.pgm --rho 1 --blur 0.7");
  CHECK(sharper["x"][4] > 201);
}

TEST_CASE("denoise writes the format that the output's ending names, or else the input's") {
  const Shell shell;
  shell.write("in.pgm", "P2 2 1 255 97 103");
  check_numbers(shell.answer("denoise in.pgm out.PNG --rho 1")["x"], {98, 102});
  CHECK(shell.read("out.PNG").substr(0, 4) == "\x89PNG");
  check_numbers(shell.answer("denoise out.PNG back.pgm --rho 1")["x"], {99, 101});
  CHECK(shell.read("back.pgm") == "P5\n2 1\n255\nce");
  CHECK(shell.run("denoise out.PNG - --rho 0").output == shell.read("out.PNG"));
  shell.check_refused("denoise in.pgm out.jpg --rho 1", "not as .jpg");
  CHECK_FALSE(shell.has("out.jpg"));
}

TEST_CASE("denoise refuses a bad call or image, and leaves the output alone") {
  const Shell shell;
  shell.write("out.pgm", "kept");
  shell.write("short.pgm", "P5 2 2 255 abc");
  shell.write("black.pgm", "P2 2 1 9 3 0");
  shell.check_refused("denoise short.pgm out.pgm --rho 1", "short.pgm: the image is truncated");
  shell.check_refused("denoise black.pgm out.pgm", "--rho");
  shell.check_refused("denoise black.pgm out.pgm --rho -1", "--rho");
  shell.check_refused("denoise black.pgm out.pgm --rho 1 --blur 0", "--blur");
  shell.check_refused("denoise black.pgm out.pgm --rho 0 --blur 1", "--rho");
  shell.check_refused("denoise black.pgm out.pgm --rho 1 --psf black.pgm", "must be odd");
  shell.check_refused("denoise black.pgm - --rho 1 --json", "standard output");
  CHECK(shell.read("out.pgm") == "kept");
}

}  // namespace pathwise::test
