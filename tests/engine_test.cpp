// Checks the engine without Python, so that it can run under emulation of other processors.
// Each program is compared with its stages' defining formulas, entry by entry.
#include <bit>
#include <cmath>
#include <complex>
#include <cstdio>
#include <numbers>
#include <random>

#include "kernels/paley.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/program.hpp"

namespace {

using namespace jacket;
using Number = std::complex<double>;

constexpr std::uint64_t prime = 998244353;
int passed = 0;
int failed = 0;

template <class Value>
SharedTable<Value> table(std::initializer_list<Value> values) {
  return std::make_shared<const Table<Value>>(values);
}

Values numbers(std::initializer_list<Number> values) { return {table(values), {}}; }

Program program_of(Element element, std::size_t length, std::vector<Stage> stages,
                   std::uint64_t modulus = 0) {
  return {std::make_unique<Ring>(element, modulus), {{length, std::move(stages)}}};
}

Number root_power(std::size_t exponent, std::size_t order) {
  return std::polar(1.0, -2 * std::numbers::pi * static_cast<double>(exponent % order) /
                             static_cast<double>(order));
}

Number entry(const Stage& stage, std::size_t row, std::size_t column) {
  const auto sign = [](bool negative) { return Number(negative ? -1 : 1); };
  const int bits = std::countr_zero(stage.order);
  const auto number = [](Scalar value) { return Number(value.real, value.imaginary); };
  const Number walsh = sign(std::popcount(row & column) % 2 == 1);
  const Number identity = row == column ? 1 : 0;
  const std::size_t place = row * stage.order + column;
  return std::visit(
      Cases{
          [&](const CentreWeighted& k2) {
            return row % 3 != 0 && column % 3 != 0 ? walsh * number(k2.weight) : walsh;
          },
          [&](const Dense& dense) { return number(dense.entries[place]); },
          [&](const Signs& signs) { return sign(signs.negative[place]); },
          [&](const Fourier&) { return root_power(row * column, stage.order); },
          [&](const Twisted&) {  // with r = m - 1
            return root_power(reverse_bits(row, bits) * column, stage.order);
          },
          [&](const Diagonal& diagonal) { return identity * number(diagonal.entries[row]); },
          [&](const SignDiagonal& signs) { return identity * sign(signs.negative[row]); },
          [&](const BitReversal& reversal) {
            const std::size_t code = reversal.gray ? column ^ column >> 1 : column;
            return Number(row == reverse_bits(code, bits) ? 1 : 0);
          },
          [&](const Permutation& moved) { return Number(column == (*moved.sources)[row] ? 1 : 0); },
          [&](const auto&) { return walsh; }},
      stage.factor);
}

std::vector<Number> by_formula(const std::vector<Stage>& stages, std::size_t inner,
                               std::vector<Number> x) {
  for (const Stage& one : restride(stages, inner)) {
    std::vector<Number> y(x.size());
    for (std::size_t row = 0; row < one.order; ++row) {
      for (std::size_t column = 0; column < one.order; ++column) {
        const Number factor = entry(one, row, column);
        for (std::size_t start = 0; factor != 0.0 && start < x.size(); start += one.span()) {
          for (std::size_t i = start; i < start + one.stride; ++i) {
            y[i + row * one.stride] += factor * x[i + column * one.stride];
          }
        }
      }
    }
    x = y;
  }
  return x;
}

/// In place, along the middle axis of an array of shape (any, length, inner).
template <class Value>
void run(Program& program, Storage storage, std::ptrdiff_t inner, std::vector<Value>& values) {
  const auto length = static_cast<std::ptrdiff_t>(program.transforms()[0].order);
  constexpr std::ptrdiff_t size = sizeof(Value);
  const std::ptrdiff_t shape[] = {std::ssize(values) / (length * inner), length, inner};
  const std::ptrdiff_t strides[] = {length * inner * size, inner * size, size};
  const Array array{{reinterpret_cast<std::byte*>(values.data()), size, shape, strides}, {storage}};
  const std::size_t axes[] = {1};
  program.run(array, array, axes, 2);
}

Storage storage_of(Element element) {
  constexpr Storage storages[] = {Storage::float32,    Storage::float64, Storage::complex64,
                                  Storage::complex128, Storage::int32,   Storage::int64};
  return storages[static_cast<int>(element)];
}

void record(bool good, const char* name, std::size_t length) {
  ++(good ? passed : failed);
  if (!good) std::printf("FAILED: %s of length %zu\n", name, length);
}

template <class Value>
void check(const char* name, Element element, std::size_t length,
           const std::vector<Stage>& stages) {
  constexpr bool is_complex = !std::is_arithmetic_v<Value>;
  Program program = program_of(element, length, stages);
  std::minstd_rand random(length);
  for (const std::size_t inner : {1, 5}) {
    std::vector<Value> values(3 * length * inner);
    for (Value& value : values) {
      const auto draw = [&] { return static_cast<int>(random() % 19) - 9; };
      if constexpr (is_complex) {
        value = Value(draw(), draw());
      } else {
        value = static_cast<Value>(draw());
      }
    }
    const auto wanted = by_formula(stages, inner, {values.begin(), values.end()});
    run(program, storage_of(element), inner, values);
    double error = 0;
    double size = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      error += std::norm(Number(values[i]) - wanted[i]);
      size += std::norm(wanted[i]);
    }
    const bool single = element == Element::float32 || element == Element::complex64;
    record(std::sqrt(error / size) < (single ? 1e-6 : 1e-14), name, length);
  }
}

template <class Value>
void check_walsh(Element element) {
  for (const std::size_t n : {2, 16, 512}) {
    check<Value>("WHT", element, n, {{Walsh{}, n, 1}});
    check<Value>("sequency WHT", element, n, {{BitReversal{true}, n, 1}, {Walsh{}, n, 1}});
  }
  check<Value>("randomised WHT", element, 16384,
               {{SignDiagonal{{table<std::uint64_t>({0x9E3779B97F4A7C15})}}, 64, 1},
                {Walsh{}, 128, 1},
                {Walsh{}, 128, 128}});
  for (const std::size_t order : {12, 24, 28}) {
    const auto signs = std::make_shared<Table<std::uint64_t>>(divide_up(order * order, 64));
    for (std::size_t i = 0; i < order * order; ++i) {
      (*signs)[i / 64] |= static_cast<std::uint64_t>(paley_negative(order, i / order, i % order))
                          << i % 64;
    }
    check<Value>("real Hadamard", element, 16 * order,
                 {{Walsh{}, 16, 1}, {Signs{{signs}}, order, 16}});
  }
}

template <class Value>
void check_floats(Element element) {
  check_walsh<Value>(element);
  check<Value>("RJT", element, 256, {{CentreWeighted{{2.5}}, 4, 1}, {Walsh{}, 64, 4}});
  check<Value>("small factors", element, 60,
               {{Diagonal{numbers({2, -1, 0.5})}, 3, 1},
                {Dense{numbers({1, 2, 3, -4})}, 2, 3},
                {Permutation{table<std::uint32_t>({3, 0, 4, 1, 2})}, 5, 12}});
  for (const std::size_t order : {7, 50, 531}) {
    const auto entries = std::make_shared<Table<std::complex<double>>>(order * order);
    for (std::size_t i = 0; i < order * order; ++i) (*entries)[i] = static_cast<int>(i % 11) - 5;
    check<Value>("dense", element, order, {{Dense{{entries, {}}}, order, 1}});
  }
}

template <class Value>
void check_complex(Element element) {
  check_floats<Value>(element);
  for (const std::size_t n : {3, 7, 11, 12, 13, 15, 17, 20, 25, 32, 90, 131, 1000}) {
    check<Value>("DFT", element, n, {{Fourier{1}, n, 1}});
  }
  check<Value>("(GT)_r", element, 256, {{Twisted{1, 7, false}, 256, 1}});
}

void check_ntt(Element element, std::size_t n) {
  const std::uint64_t root = power_mod(3, (prime - 1) / n, prime);
  Program program = program_of(element, n, {{Fourier{root}, n, 1}}, prime);
  std::vector<std::uint64_t> x(n);
  for (std::size_t j = 0; j < n; ++j) x[j] = power_mod(j, 12345, prime);
  std::vector<std::uint64_t> wanted(n);
  for (std::size_t k = 0; k < n; ++k) {
    const std::uint64_t point = power_mod(root, k, prime);
    for (std::size_t j = n; j-- > 0;) wanted[k] = (wanted[k] * point + x[j]) % prime;
  }
  run(program, Storage::int64, 1, x);
  record(x == wanted, "NTT", n);
}

void check_float16() {
  Program program = program_of(Element::float32, 2, {{Walsh{}, 2, 1}});
  std::vector<std::uint16_t> x{0x3C00, 0x4000, 0x0003,
                               0x0001, 0x7BFF, 0x7BFF};  // 1, 2, subnormals, the largest
  run(program, Storage::float16, 1, x);
  record(x == std::vector<std::uint16_t>{0x4200, 0xBC00, 0x0004, 0x0002, 0x7C00, 0}, "float16", 2);
}

}  // namespace

int main() {
  check_walsh<std::int32_t>(Element::int32);
  check_walsh<std::int64_t>(Element::int64);
  check_floats<float>(Element::float32);
  check_floats<double>(Element::float64);
  check_complex<std::complex<float>>(Element::complex64);
  check_complex<std::complex<double>>(Element::complex128);
  for (const std::size_t n : {8, 119, 1792}) {
    check_ntt(Element::modular32, n);
    check_ntt(Element::modular64, n);
  }
  check_float16();
  std::printf("%s: %d passed, %d failed\n", chosen_instruction_set().name, passed, failed);
  return failed == 0 ? 0 : 1;
}
