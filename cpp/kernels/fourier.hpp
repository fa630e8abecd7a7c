// Fourier butterflies, for any ring and any primitive root w of the radix R.
// The constants are three lists of R: w^k, (w^k + w^-k)/2 and (w^k - w^-k)/2.
#pragma once

#include "kernels/step.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// The first radix in a split of n: the power of one prime, or else as near a square as can be.
constexpr int first_radix(int n) {
  int prime = 2;
  while (n % prime != 0) ++prime;
  int power = prime;
  while (n % (power * prime) == 0) power *= prime;
  if (power < n) return power;
  return prime == 2 && n > 4 ? 4 : prime;
}

constexpr bool coprime(int a, int b) { return b == 0 ? a == 1 : coprime(b, a % b); }

/// The index below a·b that is i mod a and j mod b.
constexpr int from_remainders(int i, int a, int j, int b) {
  while (i % b != j) i += a;
  return i;
}

/// Builds the butterfly of a fixed radix at compile time, by recursion on its divisors.
template <class Arithmetic, int Radix>
class SmallFourier {
  using Vector = typename Arithmetic::Vector;
  using Constant = typename Arithmetic::Constant;

 public:
  explicit SmallFourier(const void* constants) {
    const auto* lists = static_cast<const Constant*>(constants);
    powers_.take(lists);
    even_.take(lists + Radix);
    odd_.take(lists + 2 * std::ptrdiff_t{Radix});
  }

  void apply(const Arithmetic& math, Vector (&x)[Radix]) const { transform<1>(math, x); }

 private:
  /// The transform of length N whose root is w^Power.
  template <int Power, int N>
  void transform(const Arithmetic& math, Vector (&x)[N]) const {
    if constexpr (N == 2) {
      butterfly(math, x[0], x[1]);
    } else if constexpr (first_radix(N) == N) {
      odd_prime<Power>(math, x);
    } else {
      split<Power, first_radix(N), N / first_radix(N)>(math, x);
    }
  }

  /// Cooley-Tukey, or Good-Thomas, which needs no twiddles, where A and B are coprime.
  template <int Power, int A, int B>
  void split(const Arithmetic& math, Vector (&x)[A * B]) const {
    constexpr bool twiddled = !coprime(A, B);
    Vector y[A][B];
    JACKET_UNROLL
    for (int j = 0; j < B; ++j) {
      Vector column[A];
      JACKET_UNROLL
      for (int i = 0; i < A; ++i) column[i] = x[(i * B + (twiddled ? j : j * A)) % (A * B)];
      transform<Power * B>(math, column);
      JACKET_UNROLL
      for (int i = 0; i < A; ++i) {
        y[i][j] = twiddle(math, column[i], twiddled && B > 2 ? Power * i * j : 0);
      }
    }
    constexpr auto places = [] {
      struct {
        int at[A][B];
      } table{};
      for (int i = 0; i < A; ++i) {
        for (int j = 0; j < B; ++j) {
          table.at[i][j] = twiddled ? i + A * j : from_remainders(i, A, j, B);
        }
      }
      return table;
    }();
    JACKET_UNROLL
    for (int i = 0; i < A; ++i) {
      if constexpr (twiddled && B == 2) {
        twiddled_butterfly(math, y[i][0], y[i][1], Power * i);
      } else {
        transform<Power * A>(math, y[i]);
      }
      JACKET_UNROLL
      for (int j = 0; j < B; ++j) x[places.at[i][j]] = y[i][j];
    }
  }

  Vector twiddle(const Arithmetic& math, Vector x, int power) const {
    power %= Radix;
    if (power == 0) return x;
    const bool quarter_turn = 4 * power == Radix || 4 * power == 3 * Radix;
    if (quarter_turn) return math.times_odd(x, odd_[power]);
    if (is_floating<Arithmetic> && 8 * power % Radix == 0 && 2 * power != Radix) {
      // An eighth root is (1 + w²) times its even part, and that product fuses with the next sums.
      const Vector turned = math.add(x, math.times_odd(x, odd_[2 * power % Radix]));
      return math.times_even(turned, even_[power]);
    }
    return math.times(x, powers_[power]);
  }

  /// (a, b) becomes a ± w^power·b. Clang fuses a product with a sum only if nothing else uses it,
  /// so there the difference is a sum too, with the opposite root.
  void twiddled_butterfly(const Arithmetic& math, Vector& a, Vector& b, int power) const {
    const Vector product = twiddle(math, b, power);
    const bool twice = is_floating<Arithmetic> && !fuses_shared_products && power % Radix != 0;
    b = twice ? math.add(a, twiddle(math, b, power + Radix / 2)) : math.subtract(a, product);
    a = math.add(a, product);
  }

  /// Outputs k and N - k share their products with the sums and differences of x_j and x_(N-j).
  template <int Power, int N>
  void odd_prime(const Arithmetic& math, Vector (&x)[N]) const {
    Vector folded[N];
    const Vector first = x[0];
    JACKET_UNROLL
    for (int j = 1; j <= N / 2; ++j) {
      folded[j] = math.add(x[j], x[N - j]);
      folded[N - j] = math.subtract(x[j], x[N - j]);
      x[0] = math.add(x[0], folded[j]);
    }
    JACKET_UNROLL
    for (int k = 1; k <= N / 2; ++k) {
      x[k] = first;
      JACKET_UNROLL
      for (int j = 1; j <= N / 2; ++j) {
        const int power = Power * j * k % Radix;
        const Vector odd = math.times_odd(folded[N - j], odd_[power]);
        x[k] = math.add(x[k], math.times_even(folded[j], even_[power]));
        x[N - k] = j == 1 ? odd : math.add(x[N - k], odd);
      }
      butterfly(math, x[k], x[N - k]);
    }
  }

  HeldConstants<Arithmetic, Radix> powers_;
  HeldConstants<Arithmetic, Radix> even_;
  HeldConstants<Arithmetic, Radix> odd_;
};

/// Any odd radix, with the same sharing as `SmallFourier::odd_prime`.
struct OddFourierButterfly {
  template <class Arithmetic, class Vector>
  static void apply(const Arithmetic& math, std::size_t radix, Vector* x, Vector* y,
                    Vector* /*spare*/, const void* constants) {
    using Constant = typename Arithmetic::Constant;
    const std::size_t turn = radix * sizeof(Constant);
    const std::byte* even = static_cast<const std::byte*>(constants) + turn;
    const std::byte* odd = even + turn;
    const std::size_t half = radix / 2;
    for (std::size_t j = 1; j <= half; ++j) butterfly(math, x[j], x[radix - j]);
    for (std::size_t first = 0; first <= half; first += dense_block) {
      Vector even_sums[dense_block];
      Vector odd_sums[dense_block];
      std::size_t offsets[dense_block] = {};
      JACKET_UNROLL
      for (std::size_t k = 0; k < dense_block; ++k) even_sums[k] = odd_sums[k] = math.zero();
      for (std::size_t j = 1; j <= half; ++j) {
        JACKET_UNROLL
        for (std::size_t k = 0; k < dense_block; ++k) {
          // As a minimum, the reduction is compiled without a branch, which would be mispredicted.
          const std::size_t next = offsets[k] + (first + k) * sizeof(Constant);
          const std::size_t wrapped = opaque(next - turn);
          offsets[k] = wrapped < next ? wrapped : next;
          const auto* even_part = reinterpret_cast<const Constant*>(even + offsets[k]);
          const auto* odd_part = reinterpret_cast<const Constant*>(odd + offsets[k]);
          even_sums[k] = math.add(even_sums[k], math.times_even(x[j], *even_part));
          odd_sums[k] = math.add(odd_sums[k], math.times_odd(x[radix - j], *odd_part));
        }
      }
      JACKET_UNROLL
      for (std::size_t k = 0; k < dense_block; ++k) {
        if (first + k > half) break;
        const Vector common = math.add(x[0], even_sums[k]);
        y[first + k] = math.add(common, odd_sums[k]);
        y[radix - first - k] = math.subtract(common, odd_sums[k]);
      }
    }
  }
};

/// Any radix from the powers alone, for fields in which 2 may have no inverse.
struct PlainFourierButterfly {
  template <class Arithmetic, class Vector>
  static void apply(const Arithmetic& math, std::size_t radix, const Vector* x, Vector* y,
                    Vector* /*spare*/, const void* constants) {
    const auto* powers = static_cast<const typename Arithmetic::Constant*>(constants);
    for (std::size_t k = 0; k < radix; ++k) y[k] = x[0];
    for (std::size_t j = 1; j < radix; ++j) {
      for (std::size_t k = 0, power = 0; k < radix; ++k) {
        y[k] = math.add(y[k], math.times(x[j], powers[power]));
        power += j;
        if (power >= radix) power -= radix;
      }
    }
  }
};

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
