// Runs a recorded step along time, and its reverse-mode derivative. See __init__.py.
//
// Every number is a vector with one lane a trial, so small matrices need no special care to use
// SIMD, and trials never mix. The backward pass recomputes each step from its saved carry, which
// keeps the working set to one step. `Real` is defined on the command line.

#include <cmath>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <utility>

using Index = int64_t;
constexpr Index LANES = 16;
typedef Real Lanes __attribute__((vector_size(LANES * sizeof(Real))));

// The order is that of tracing.OPERATIONS.
enum Operation {
  AFFINE, SUM, ADD, SUB, MUL, DIV, SQUARE, SQRT, EXP, LOG, SIGMOID, TANH, SILU, CLAMP,
  MATMUL, WIDE_MATMUL, INVERSE_ROOT
};

struct View { Index at, row, column; };  // an offset and two strides; 0 broadcasts

struct Instruction {
  Index operation, n, m, k, a_wants_gradient, b_wants_gradient;
  View out, a, b;
  double alpha, beta;
};

// A tensor of shape (time, trials, n, m) and its place in the machine's memory.
struct Port { Real* data; Index time, trial, row, column, n, m; View view; };

struct Ports { Port* items; Index count; };

// Memory holds the tensors that all trials share, then the carry in, the carry out and the rest.
struct Program {
  Instruction* code;
  Index length, shared, carried, size, steps, trials;
  Real* scalars;  // the shared tensors again, one number each, for matrix products
  Real *wide, *wide_gradients;  // large weights, which are held as single numbers only
  Lanes *values, *gradients, *scratch, *tape;
};

template <class T> struct Matrix {
  T* data;
  Index row, column;
  T& operator()(Index i, Index j) const { return data[i * row + j * column]; }
  Matrix from(Index i, Index j) const { return {&(*this)(i, j), row, column}; }
  Matrix transposed() const { return {data, column, row}; }
};

using Block = Matrix<Lanes>;
static Block block(Lanes* memory, View v) { return {memory + v.at, v.row, v.column}; }
static Lanes all(Real x) { return x - Lanes{}; }

template <class F> static inline Lanes each_lane(Lanes x, F f) {
  for (Index lane = 0; lane < LANES; lane++) x[lane] = f(x[lane]);
  return x;
}

static inline Lanes root(Lanes x) { return each_lane(x, [](Real v) { return std::sqrt(v); }); }

static inline Lanes clamp(Lanes x, Real low, Real high) {  // NaN passes through
  x = x < all(low) ? all(low) : x;
  return x > all(high) ? all(high) : x;
}

static inline Lanes exponential(Lanes x) {
  if (sizeof(Real) == 8) return each_lane(x, [](Real v) { return std::exp(v); });
  // e^x = 2^n e^r with |r| <= ln(2) / 2, where Taylor's series to r^7 is exact in float32.
  typedef uint32_t Bits __attribute__((vector_size(sizeof(Lanes))));
  const Real shifter = 12582912;  // 1.5 * 2^23: adding it leaves round(n) in the low bits
  x = clamp(x, -87, 89);
  Lanes shifted = x * Real(1.4426950408889634) + shifter, n = shifted - shifter;
  Lanes r = x - n * Real(0.693359375) + n * Real(2.12194440e-4), sum = all(1.0 / 5040);
  for (Real c : {1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1.0, 1.0}) sum = sum * r + c;
  return sum * (Lanes)(((Bits)shifted + 127) << 23);
}

static inline Lanes sigmoid(Lanes x) { return 1 / (1 + exponential(-x)); }

template <int N, int M, class T>
static inline void multiply_tile(Block c, Block a, Matrix<T> b, Index k, bool add) {
  Lanes sums[N][M] = {};
  for (Index p = 0; p < k; p++)
#pragma GCC unroll 8
    for (int i = 0; i < N; i++)
#pragma GCC unroll 8
      for (int j = 0; j < M; j++) sums[i][j] += a(i, p) * b(p, j);
#pragma GCC unroll 8
  for (int i = 0; i < N; i++)
#pragma GCC unroll 8
    for (int j = 0; j < M; j++) c(i, j) = add ? c(i, j) + sums[i][j] : sums[i][j];
}

template <int N, int M, class T>
static void multiply_rows(Block c, Block a, Matrix<T> b, Index m, Index k, bool add) {
  Index j = 0;
  for (; j + M <= m; j += M) multiply_tile<N, M>(c.from(0, j), a, b.from(0, j), k, add);
  for (; j < m; j++) multiply_tile<N, 1>(c.from(0, j), a, b.from(0, j), k, add);
}

// c (n x m) = a (n x k) b (k x m), added to c if asked. Tiles are sized to stay in registers.
template <class T>
static void multiply(Block c, Block a, Matrix<T> b, Index n, Index m, Index k, bool add) {
#ifdef __AVX512F__
  constexpr int N = 4, M = 4;
#else
  constexpr int N = 2, M = 2;
#endif
  Index i = 0;
  for (; i + N <= n; i += N) multiply_rows<N, M>(c.from(i, 0), a.from(i, 0), b, m, k, add);
  for (; i < n; i++) multiply_rows<1, 2 * M>(c.from(i, 0), a.from(i, 0), b, m, k, add);
}

// U = chol(A)^-1. A matrix that is not positive gives NaN.
static void inverse_root(Block U, Block A, Block L, Index n) {
  for (Index i = 0; i < n; i++) {
    for (Index j = 0; j <= i; j++) {
      Lanes rest = A(i, j);
      for (Index p = 0; p < j; p++) rest -= L(i, p) * L(j, p);
      if (j < i) L(i, j) = rest * U(j, j); else U(i, i) = 1 / root(rest);
    }
    for (Index j = 0; j < i; j++) {
      Lanes sum = {};
      for (Index p = j; p < i; p++) sum -= L(i, p) * U(p, j);
      U(i, j) = sum * U(i, i);
      U(j, i) = Lanes{};
    }
  }
}

// dU = -Phi(U dA U') U, where Phi keeps the lower triangle and halves the diagonal.
static void inverse_root_backward(Block dA, Block dU, Block U, Block X, Block Y, Index n) {
  multiply(X, dU, U.transposed(), n, n, n, false);
  for (Index i = 0; i < n; i++)
    for (Index j = 0; j <= i; j++) X(j, i) = X(i, j) *= Real(-0.5);
  multiply(Y, X, U, n, n, n, false);
  multiply(dA, U.transposed(), Y, n, n, n, true);
}

// `f` gives an element from (a, b). `da` and `db` give its derivatives from (a, b, out).
template <class F, class DA, class DB>
static void elementwise(const Program& p, const Instruction& s, bool back, F f, DA da, DB db) {
  const Index n = s.n, m = s.m;
  const Block a = block(p.values, s.a), b = block(p.values, s.b), out = block(p.values, s.out);
  if (!back) {
    for (Index i = 0; i < n; i++)
      for (Index j = 0; j < m; j++) out(i, j) = f(a(i, j), b(i, j));
    return;
  }
  const Block g = block(p.gradients, s.out);
  auto pass_to = [&](Block target, auto derivative) {
    for (Index i = 0; i < n; i++)
      for (Index j = 0; j < m; j++)
        target(i, j) += g(i, j) * derivative(a(i, j), b(i, j), out(i, j));
  };
  if (s.a_wants_gradient) pass_to(block(p.gradients, s.a), da);
  if (s.b_wants_gradient) pass_to(block(p.gradients, s.b), db);
}

// dW (m x k, rows contiguous and padded to whole vectors) += the sum over trials of g' a.
// A gradient for each lane would not fit in cache, so here the vectors run along W's rows.
static void add_wide_gradient(Real* dW, Index row, Block g, Block a, Lanes* scratch, Index n,
                              Index m, Index k) {
  const Index vectors = (k + LANES - 1) / LANES;
  Real* turned = reinterpret_cast<Real*>(scratch);
  std::memset(scratch, 0, LANES * vectors * sizeof(Lanes));
  for (Index i = 0; i < n; i++) {
    for (Index p = 0; p < k; p++) {
      const Real* lanes = reinterpret_cast<Real*>(&a(i, p));
      for (Index lane = 0; lane < LANES; lane++) turned[lane * vectors * LANES + p] = lanes[lane];
    }
    multiply(Block{reinterpret_cast<Lanes*>(dW), 1, row / LANES}, Block{scratch, 1, vectors},
             Matrix<Real>{reinterpret_cast<Real*>(&g(i, 0)), 1, g.column * LANES}, vectors, m,
             LANES, true);
  }
}

template <class T>
static void matmul(const Program& p, const Instruction& s, bool back, Matrix<T> b) {
  const Block a = block(p.values, s.a);
  if (!back) return multiply(block(p.values, s.out), a, b, s.n, s.m, s.k, false);
  const Block g = block(p.gradients, s.out);
  if (s.a_wants_gradient) multiply(block(p.gradients, s.a), g, b.transposed(), s.n, s.k, s.m, true);
  if (!s.b_wants_gradient) return;
  if (s.operation == WIDE_MATMUL) {
    Real* dW = p.wide_gradients + s.b.at;
    if (s.b.row == 1) return add_wide_gradient(dW, s.b.column, g, a, p.scratch, s.n, s.m, s.k);
    return add_wide_gradient(dW, s.b.row, a, g, p.scratch, s.n, s.k, s.m);
  }
  const Block db = block(p.gradients, s.b);
  if (db.column <= db.row) multiply(db, a.transposed(), g, s.k, s.m, s.n, true);
  else multiply(db.transposed(), g.transposed(), a, s.m, s.k, s.n, true);  // walks memory in order
}

#define BINARY(value, by_a, by_b)                                                  \
  return elementwise(p, s, back, [=](Lanes a, Lanes b) -> Lanes { return value; }, \
                     [=](Lanes a, Lanes b, Lanes y) -> Lanes { return by_a; },     \
                     [=](Lanes a, Lanes b, Lanes y) -> Lanes { return by_b; })
#define UNARY(value, by_a) BINARY(value, by_a, Lanes{})

static void execute(const Program& p, const Instruction& s, bool back) {
  const Real alpha = s.alpha, beta = s.beta;
  const Block a = block(p.values, s.a), out = block(p.values, s.out);
  switch (s.operation) {
    case SUM:  // `out` has a stride of 0 along the summed axis
      if (!back) {
        for (Index i = 0; i < s.n; i++)
          for (Index j = 0; j < s.m; j++) {
            const bool first = (out.row || !i) && (out.column || !j);
            out(i, j) = alpha * a(i, j) + (first ? Lanes{} : out(i, j));
          }
        return;
      }
      [[fallthrough]];
    case AFFINE: UNARY(alpha * a + beta, all(alpha));
    case ADD: BINARY(a + b, all(1), all(1));
    case SUB: BINARY(a - b, all(1), all(-1));
    case MUL: BINARY(a * b, b, a);
    case DIV: BINARY(a / b, 1 / b, -y / b);
    case SQUARE: UNARY(a * a, 2 * a);
    case SQRT: UNARY(root(a), Real(0.5) / y);
    case EXP: UNARY(exponential(a), y);
    case LOG: UNARY(each_lane(a, [](Real v) { return std::log(v); }), 1 / a);
    case SIGMOID: UNARY(sigmoid(a), y * (1 - y));
    case TANH: UNARY(2 * sigmoid(2 * a) - 1, 1 - y * y);
    case SILU: UNARY(a * sigmoid(a), y + sigmoid(a) * (1 - y));
    case CLAMP: UNARY(clamp(a, alpha, beta), a == y ? all(1) : all(0));
    case MATMUL:
      if (s.b.at >= p.shared) return matmul(p, s, back, block(p.values, s.b));
      return matmul(p, s, back, Matrix<Real>{p.scalars + s.b.at, s.b.row, s.b.column});
    case WIDE_MATMUL:
      return matmul(p, s, back, Matrix<Real>{p.wide + s.b.at, s.b.row, s.b.column});
    case INVERSE_ROOT: {
      const Block X = {p.scratch, s.n, 1}, Y = {p.scratch + s.n * s.n, s.n, 1};
      if (!back) return inverse_root(out, a, X, s.n);
      return inverse_root_backward(block(p.gradients, s.a), block(p.gradients, s.out), out, X, Y, s.n);
    }
  }
}

enum Direction { LOAD, ADD_IN, STORE };

// Moves one step of sixteen trials between tensors and memory. Spare lanes repeat the last trial,
// so that they stay finite, and receive no gradient.
template <Direction direction>
static void transfer(const Program& p, Ports ports, Lanes* memory, Index t, Index first) {
  const Index real = p.trials - first < LANES ? p.trials - first : LANES;
  for (const Port* next = ports.items; next < ports.items + ports.count; next++) {
    const Port port = *next;
    const Block inside = block(memory, port.view);
    for (Index i = 0; i < port.n; i++)
      for (Index lane = 0; lane < (direction == LOAD ? LANES : real); lane++) {
        const Index trial = first + (lane < real ? lane : real - 1);
        Real* outer = port.data + t * port.time + trial * port.trial + i * port.row;
        Real* inner = reinterpret_cast<Real*>(&inside(i, 0)) + lane;
        for (Index j = 0; j < port.m; j++, outer += port.column, inner += inside.column * LANES) {
          if (direction == LOAD) *inner = *outer;
          if (direction == ADD_IN) *inner += *outer;
          if (direction == STORE) *outer = *inner;
        }
      }
  }
}

static void run_step(const Program& p) {
  for (Index i = 0; i < p.length; i++) execute(p, p.code[i], false);
}

extern "C" void forward(const Program* program, Ports carry, Ports xs, Ports ys) {
  const Program& p = *program;
  Lanes *carry_in = p.values + p.shared, *tape = p.tape;
  for (Index first = 0; first < p.trials; first += LANES) {
    transfer<LOAD>(p, carry, p.values, 0, first);
    for (Index t = 0; t < p.steps; t++) {
      if (tape) std::memcpy(std::exchange(tape, tape + p.carried), carry_in, p.carried * sizeof(Lanes));
      transfer<LOAD>(p, xs, p.values, t, first);
      run_step(p);
      transfer<STORE>(p, ys, p.values, t, first);
      std::memcpy(carry_in, carry_in + p.carried, p.carried * sizeof(Lanes));
    }
  }
}

// The shared tensors' gradients are left in memory, one lane a trial, for the caller to add up.
extern "C" void backward(const Program* program, Ports d_carry, Ports xs, Ports d_xs, Ports d_ys) {
  const Program& p = *program;
  const Index carried = p.carried * sizeof(Lanes), rest = p.shared + 2 * p.carried;
  Lanes* d_in = p.gradients + p.shared;
  for (Index first = 0; first < p.trials; first += LANES) {
    std::memset(d_in, 0, carried);
    for (Index t = p.steps - 1; t >= 0; t--) {
      std::memcpy(p.values + p.shared, p.tape + (first / LANES * p.steps + t) * p.carried, carried);
      transfer<LOAD>(p, xs, p.values, t, first);
      run_step(p);
      std::memcpy(d_in + p.carried, d_in, carried);
      std::memset(d_in, 0, carried);
      std::memset(p.gradients + rest, 0, (p.size - rest) * sizeof(Lanes));
      transfer<ADD_IN>(p, d_ys, p.gradients, t, first);
      for (Index i = p.length - 1; i >= 0; i--)
        if (p.code[i].a_wants_gradient || p.code[i].b_wants_gradient) execute(p, p.code[i], true);
      transfer<STORE>(p, d_xs, p.gradients, t, first);
    }
    transfer<STORE>(p, d_carry, p.gradients, 0, first);
  }
}
