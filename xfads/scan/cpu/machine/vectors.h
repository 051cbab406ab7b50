// Vectors of the processor's width, and functions of them. Nothing here names an instruction set:
// `Real` and VECTOR_BYTES come from the command line, and the compiler chooses the instructions.

#include <cmath>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <utility>

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

using Index = int64_t;
constexpr Index LANES = VECTOR_BYTES / sizeof(Real);
constexpr bool SINGLE = sizeof(Real) == 4;
typedef Real Vector __attribute__((vector_size(VECTOR_BYTES)));
typedef Real Unaligned __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(Real))));
using Bits = decltype(Vector{} < Vector{});  // integers as wide as a Real
// MinGW declares neither M_LN2 nor M_SQRT1_2.
constexpr Real LOG_TWO = 0.6931471805599453, ROOT_HALF = 0.7071067811865476;

INLINE Index least(Index a, Index b) { return a < b ? a : b; }
INLINE Index most(Index a, Index b) { return a > b ? a : b; }
INLINE Vector all(Real x) { return x - Vector{}; }
INLINE Vector load(const Real* from) { return *reinterpret_cast<const Unaligned*>(from); }
INLINE void store(Real* to, Vector x) { *reinterpret_cast<Unaligned*>(to) = x; }

// A matrix in memory. Its strides count Reals, and a stride of 0 broadcasts.
struct Matrix {
  Real* data;
  Index row, column;
  Real* at(Index i, Index j) const { return data + i * row + j * column; }
  Matrix from(Index i, Index j) const { return {at(i, j), row, column}; }
  Matrix transposed() const { return {data, column, row}; }
};

// Blocks of D lanes in turn from `a` and `b`: their even blocks, or their odd ones.
template <int D, bool Odd, int... I>
INLINE Vector weave(Vector a, Vector b, std::integer_sequence<int, I...>) {
#ifdef __clang__
  return __builtin_shufflevector(a, b, ((I & D ? LANES + I - D : I) + Odd * D)...);
#else
  return __builtin_shuffle(a, b, Bits{((I & D ? int(LANES) + I - D : I) + Odd * D)...});
#endif
}

template <int D = 1> INLINE void transpose(Vector (&rows)[LANES]) {
  constexpr auto lanes = std::make_integer_sequence<int, LANES>();
  UNROLLED for (int i = 0; i < LANES; i++) {
    if (i & D) continue;
    const Vector a = rows[i], b = rows[i + D];
    rows[i] = weave<D, false>(a, b, lanes);
    rows[i + D] = weave<D, true>(a, b, lanes);
  }
  if constexpr (2 * D < LANES) transpose<2 * D>(rows);
}

template <class F> INLINE Vector each_lane(Vector x, F f) {
  for (int lane = 0; lane < LANES; lane++) x[lane] = f(x[lane]);
  return x;
}
#define LANEWISE(function, x) each_lane(x, [](Real v) { return std::function(v); })

INLINE Vector clamp(Vector x, Real low, Real high) {  // NaN passes through
  x = all(low) > x ? all(low) : x;
  return all(high) < x ? all(high) : x;
}

INLINE Vector magnitude(Vector x) { return x < 0 ? -x : x; }

// The coefficients start at the highest power.
template <class... C> INLINE Vector polynomial(Vector x, double first, C... rest) {
  Vector sum = all(first);
  ((sum = sum * x + Real(rest)), ...);
  return sum;
}

INLINE Vector exponential(Vector x) {
  if constexpr (!SINGLE) return LANEWISE(exp, x);
  // e^x = 2^n e^r with |r| <= ln(2) / 2, where this minimax fit is within 1e-7 of e^r.
  const Real shifter = 12583039;  // 1.5 * 2^23 + 127: the sum's low bits are n's exponent field
  x = clamp(x, -87, 89);
  const Vector shifted = x * Real(1.4426950408889634) + shifter, n = shifted - shifter;
  const Vector r = x - n * Real(0.693359375) + n * Real(2.12194440e-4);
  return polynomial(r, 0.008290229498, 0.0418983908, 0.1666764007, 0.4999914614, 0.9999997054, 1) *
         (Vector)((Bits)shifted << 23);
}

// log((1 + s) / (1 - s)), for |s| up to 1/3.
INLINE Vector log_ratio(Vector s) {
  return s * polynomial(s * s, 2 / 13., 2 / 11., 2 / 9., 2 / 7., 2 / 5., 2 / 3., 2);
}

INLINE Vector logarithm(Vector x) {
  if constexpr (!SINGLE) return LANEWISE(log, x);
  // x = 2^n m with m between 1 / sqrt(2) and sqrt(2), whose bits the constant is.
  const Bits n = ((Bits)x - 0x3f3504f3) >> 23;
  const Vector m = (Vector)((Bits)x - (n << 23));
  Vector y = __builtin_convertvector(n, Vector) * LOG_TWO + log_ratio((m - 1) / (m + 1));
  y = x < Real(INFINITY) ? y : x;
  return x > 0 ? y : x == 0 ? all(-INFINITY) : all(NAN);
}

INLINE Vector sigmoid(Vector x) { return 1 / (1 + exponential(-x)); }

INLINE Vector hyperbolic_tangent(Vector x) {
  if constexpr (!SINGLE) return 2 * sigmoid(2 * x) - 1;
  // A minimax fit of a ratio, within 1e-7 of the function up to where that rounds to 1.
  x = clamp(x, -8.2, 8.2);
  return x * polynomial(x * x, 1.490329551e-08, 2.168325214e-05, 0.0035595314, 0.134345412, 1) /
         polynomial(x * x, 8.396449222e-07, 0.0003391054285, 0.02611918941, 0.4676786946, 1);
}

INLINE Vector softplus(Vector x) {
  const Vector small = exponential(-magnitude(x));
  return clamp(x, 0, INFINITY) + (SINGLE ? log_ratio(small / (2 + small)) : LANEWISE(log1p, small));
}

INLINE Vector error_function(Vector x) {
  if constexpr (!SINGLE) return LANEWISE(erf, x);
  // Abramowitz and Stegun, formula 7.1.26, which is within 1.5e-7.
  const Vector t = 1 / (1 + Real(0.3275911) * magnitude(x));
  const Vector tail = exponential(-x * x) *
      polynomial(t, 1.061405429, -1.453152027, 1.421413741, -0.284496736, 0.254829592, 0);
  return x < 0 ? tail - 1 : 1 - tail;
}
