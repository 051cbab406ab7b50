// Runs a list of instructions along time. It knows nothing of derivatives: a backward pass is
// another list, which derivatives.py writes.
//
// A vector runs either across trials, one lane a trial, so that the smallest matrix fills it, or
// along the rows of a single trial's matrices, which are padded to whole vectors.

#include <atomic>
#include <thread>
#include <vector>
#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#include "vectors.h"
#include "products.h"

// These two are in the order of instructions.OPERATIONS and layout.Area.
enum Operation {
  LOAD, LOAD_GRADIENT, STORE, MATMUL, WEIGHTED, OUTER, INVERSE_ROOT, MIRROR, TURN, PACKED,
  UNPACKED,
  COPY, MUL, DIV, PRESENT, FILLED, SQRT, EXP, LOG, SIN, COS, ERF, SOFTPLUS,
  SIGMOID, SIGMOID_SLOPE, TANH, TANH_SLOPE, SILU, SILU_SLOPE, CLAMP, CLAMP_SLOPE,
  RELU, RELU_SLOPE, ELU, ELU_SLOPE
};
enum Area { ZERO, WORK, SHARED, SUMS, NOW, NEXT, D_NOW, D_NEXT, AREAS };

struct Operand { Index area, at, row, column; };

// out = c + alpha operation(a, b; p, q). `k` is a product's depth, or the port to move through.
struct Instruction {
  Index operation, n, m, k, zeros;
  Operand out, a, b, c;
  double alpha, p, q;
};

// A tensor of shape (time, trials, n, m).
struct Port { Real* data; Index time, trial, row, column; };

struct Call {
  const Instruction* code;
  Index before, during, after;  // how many instructions run before, at each of, and after the steps
  Index across, backward, steps, trials, tasks, threads;
  Index work_size, sums_size, tape_size, carry_size;
  const Port* ports;
  Real *work, *shared, *sums, *tape;  // `work` for each thread, and `sums` for each task
  void (*in_pool)(void (*)(void*), void*, unsigned, unsigned);
};

struct Operands { Matrix out, a, b, c; };

INLINE Vector load_row(const Real* from, Index stride, Index count) {
  if (stride == 1) return load(from);
  if (stride == 0) return all(*from);
  Vector x = {};
  for (Index lane = 0; lane < count; lane++) x[lane] = from[lane * stride];
  return x;
}

__attribute__((noinline)) static void store_row(Real* out, Index stride, const Real* c,
                                                Index c_stride, Vector x, Index count) {
  if (stride == 0) {
    Real sum = *c;
    for (Index lane = 0; lane < count; lane++) sum += x[lane];
    *out = sum;
  } else {
    for (Index lane = 0; lane < count; lane++) out[lane * stride] = c[lane * c_stride] + x[lane];
  }
}

// Where `out` broadcasts, `c` is `out` itself, and the results add up. Functions that are long
// chains of dependent instructions go four vectors at a time, so that the chains overlap.
template <bool Across, int Many, class F>
__attribute__((noinline)) static void elementwise(const Instruction& s, const Operands& o, F f) {
  const Index n = s.n, m = s.m, unit = Across ? 1 : LANES;
  const Index da = o.a.column, db = o.b.column, dc = o.c.column, dout = o.out.column;
  const Real alpha = s.alpha;
  auto get = [](const Real* from, Index stride, Index count) {
    return Across ? load(from) : load_row(from, stride, count);
  };
  for (Index i = 0; i < n; i++) {
    const Real *a = o.a.at(i, 0), *b = o.b.at(i, 0), *c = o.c.at(i, 0);
    Real* out = o.out.at(i, 0);
    auto advance = [&] { a += da * unit, b += db * unit, c += dc * unit, out += dout * unit; };
    Index left = m;
    if (Across || (dout == 1 && da == 1 && db <= 1 && dc <= 1)) {
      const bool b_repeats = !Across && db == 0, c_repeats = !Across && dc == 0;
      for (; left >= Many * unit; left -= Many * unit) {
        Vector x[Many];
        UNROLLED for (int v = 0; v < Many; v++)
          x[v] = f(load(a + v * da * unit), b_repeats ? all(*b) : load(b + v * db * unit));
        UNROLLED for (int v = 0; v < Many; v++, advance())
          store(out, (c_repeats ? all(*c) : load(c)) + alpha * x[v]);
      }
    }
    for (; left > 0; left -= unit, advance()) {
      const Index count = least(left, unit);
      const Vector x = f(get(a, da, count), get(b, db, count));
      if (Across || (dout == 1 && count == LANES)) store(out, get(c, dc, count) + alpha * x);
      else store_row(out, dout, c, dc, alpha * x, count);
    }
  }
}

// Moves a step of LANES trials between a tensor and memory. Spare lanes repeat the last trial, so
// that they stay finite, and take no gradient.
static void move_across(Index operation, const Port& port, Matrix inside, Index n, Index m,
                        Index real) {
  if (port.row == m * port.column && inside.row == m * inside.column) m *= n, n = 1;
  const Index loaded = operation == LOAD ? LANES : real;
  for (Index i = 0; i < n; i++) {
    Real* lanes[LANES];
    for (Index l = 0; l < LANES; l++) lanes[l] = port.data + least(l, real - 1) * port.trial + i * port.row;
    if (port.column != 1 || m < LANES) {
      for (Index j = 0; j < m; j++)
        for (Index l = 0; l < LANES; l++) {
          Real &outer = lanes[l][j * port.column], &inner = inside.at(i, j)[l];
          if (operation != STORE) inner = l < loaded ? outer : 0; else if (l < real) outer = inner;
        }
      continue;
    }
    for (Index next = 0; next < m; next += LANES) {
      const Index j = least(next, m - LANES);
      Vector block[LANES];
      if (operation == STORE) {
        UNROLLED for (int l = 0; l < LANES; l++) block[l] = load(inside.at(i, j + l));
        transpose(block);
        UNROLLED for (int l = 0; l < LANES; l++) if (l < real) store(lanes[l] + j, block[l]);
      } else {
        UNROLLED for (int l = 0; l < LANES; l++) block[l] = l < loaded ? load(lanes[l] + j) : Vector{};
        transpose(block);
        UNROLLED for (int l = 0; l < LANES; l++) store(inside.at(i, j + l), block[l]);
      }
    }
  }
}

static void move_within(Index operation, const Port& port, Matrix inside, Index n, Index m) {
  const Matrix outside = {port.data, port.row, port.column};
  const Matrix from = operation == STORE ? inside : outside, to = operation == STORE ? outside : inside;
  for (Index i = 0; i < n; i++) {
    Index j = 0;
    if (from.column == 1 && to.column == 1)
      for (; j + LANES <= m; j += LANES) store(to.at(i, j), load(from.at(i, j)));
    for (; j < m; j++) *to.at(i, j) = *from.at(i, j);
  }
}

// out (n x m) = a, whose columns are contiguous, where out's rows are.
static void turn(Matrix out, Matrix a, Index n, Index m) {
  for (Index j = 0; j < m; j += LANES)
    for (Index i = 0; i < n; i += LANES) {
      Vector block[LANES];
      UNROLLED for (int l = 0; l < LANES; l++) block[l] = load(a.at(i, least(j + l, m - 1)));
      transpose(block);
      UNROLLED for (int l = 0; l < LANES; l++) if (i + l < n) store(out.at(i + l, j), block[l]);
    }
}

// Between an n x n matrix and the row of its lower triangle, as `packed` in functions.py has it.
template <bool Across, bool Unpack> static void repack(Matrix out, Matrix a, Matrix c, Index n) {
  auto get = [](const Real* from) { if constexpr (Across) return load(from); else return *from; };
  auto put = [&](Index i, Index j, auto x) {
    if constexpr (Across) store(out.at(i, j), get(c.at(i, j)) + x); else *out.at(i, j) = *c.at(i, j) + x;
  };
  for (Index i = 0, at = 0; i < n; i++, at++) {
    for (Index j = 0; j < i; j++, at++)
      if (Unpack) {
        const auto x = get(a.at(0, at)) * ROOT_HALF;
        put(i, j, x), put(j, i, x);
      } else {
        put(0, at, (get(a.at(i, j)) + get(a.at(j, i))) * ROOT_HALF);
      }
    Unpack ? put(i, i, get(a.at(0, at))) : put(0, at, get(a.at(i, i)));
  }
}

// Whether a row of `count` elements is zero throughout, as is the weight of a rare case.
template <bool Across> static bool is_zero(const Real* x, Index stride, Index count) {
  for (; count--; x += stride)
    for (Index lane = 0; lane < (Across ? LANES : 1); lane++) if (x[lane] != 0) return false;
  return true;
}

// A long product that is known to be zero needs none of its terms.
template <bool Across> static Index depth(const Instruction& s, const Operands& o) {
  if (s.n == 1 && s.m > 1 && is_zero<Across>(o.a.data, o.a.column, s.k)) return 0;
  return s.k;
}

template <bool Across> static bool adds_nothing(const Instruction& s, const Operands& o) {
  if (s.k != 1 || (s.operation != OUTER && o.out.data != o.c.data)) return false;
  return is_zero<Across>(o.a.data, o.a.row, s.n) || is_zero<Across>(o.b.data, o.b.column, s.m);
}

// The same matrix transposed, with LANES of its columns as one element.
static Matrix in_vectors(Matrix x) { return {x.data, x.column ? LANES : 0, x.row}; }

// A weight's gradient: out += alpha a b, summed over trials. A copy for each lane would not fit in
// cache, so `b` is turned into `room`, where the vectors run along out's rows.
static void add_outer(const Instruction& s, const Operands& o) {
  const Index vectors = (s.m + LANES - 1) / LANES;
  const Matrix turned = {o.c.data, s.k * LANES * LANES, LANES * LANES};
  for (Index p = 0; p < s.k; p++)
    for (Index v = 0; v < vectors; v++) {
      Vector block[LANES];
      UNROLLED for (int l = 0; l < LANES; l++) block[l] = load(o.b.at(p, least(v * LANES + l, s.m - 1)));
      transpose(block);
      UNROLLED for (int l = 0; l < LANES; l++) store(turned.at(v, p) + l * LANES, block[l]);
    }
  const Matrix out = {o.out.data, LANES, o.out.row};
  multiply<SUMMED>({out, turned, o.a.transposed(), out, vectors, s.n, s.k, Real(s.alpha), 0, 1});
}

#define MAP(many, value) \
  return elementwise<Across, many>(s, o, [=](Vector a, Vector b) -> Vector { return value; })

template <bool Across> static void execute(const Instruction& s, const Operands& o) {
  const Real p = s.p, q = s.q, alpha = s.alpha;
  switch (s.operation) {
    case MATMUL:
      if (adds_nothing<Across>(s, o)) return;
      if (Across) return multiply<VECTORS>({o.out, o.a, o.b, o.c, s.n, s.m, s.k, alpha, s.zeros, 1});
      return multiply<NUMBERS>({in_vectors(o.out), in_vectors(o.b), o.a.transposed(), in_vectors(o.c),
                                (s.m + LANES - 1) / LANES, s.n, depth<false>(s, o), alpha, s.zeros, LANES});
    case WEIGHTED:
      return multiply<NUMBERS>({o.out, o.a, o.b, o.c, s.n, s.m, depth<true>(s, o), alpha, s.zeros, 1});
    case OUTER: return adds_nothing<true>(s, o) ? void() : add_outer(s, o);
    case PACKED: return repack<Across, false>(o.out, o.a, o.c, s.k);
    case UNPACKED: return repack<Across, true>(o.out, o.a, o.c, s.n);
    case INVERSE_ROOT: return inverse_root<Across>(o.out, o.a, o.c, s.n);
    case TURN: return turn(o.out, o.a, s.n, s.m);
    case MIRROR:  // the symmetric matrix with a's lower triangle
      for (Index i = 0; i < s.n; i++)
        for (Index j = 0; j < s.n; j++)
          std::memcpy(o.out.at(i, j), o.a.at(most(i, j), least(i, j)), Across ? VECTOR_BYTES : sizeof(Real));
      return;
    case COPY: MAP(2, a + p);
    case MUL: MAP(2, a * b);
    case DIV: MAP(1, a / b);
    case PRESENT: MAP(1, a == a ? all(1) : all(0));
    case FILLED: MAP(1, a == a ? a : all(0));
    case SQRT: MAP(1, LANEWISE(sqrt, a));
    case EXP: MAP(4, exponential(a));
    case LOG: MAP(1, logarithm(a));
    case SIN: MAP(1, LANEWISE(sin, a));
    case COS: MAP(1, LANEWISE(cos, a));
    case ERF: MAP(1, error_function(a));
    case SOFTPLUS: MAP(2, softplus(a));
    case SIGMOID: MAP(4, sigmoid(a));
    case TANH: MAP(4, hyperbolic_tangent(a));
    case SILU: MAP(4, a / (1 + exponential(-a)));
    case CLAMP: MAP(1, clamp(a, p, q));
    case RELU: MAP(1, a > 0 ? a : p * a);
    case ELU: MAP(1, a > 0 ? a : p * (exponential(a) - 1));
    // A slope takes the function's argument or its value as `a`, and a gradient as `b`.
    case SIGMOID_SLOPE: MAP(1, b * a * (1 - a));
    case TANH_SLOPE: MAP(1, b * (1 - a * a));
    case SILU_SLOPE: MAP(4, b * sigmoid(a) * (1 + a - a * sigmoid(a)));
    case CLAMP_SLOPE: MAP(1, (a >= p) & (a <= q) ? b : all(0));
    case RELU_SLOPE: MAP(1, a > 0 ? b : p * b);
    case ELU_SLOPE: MAP(1, a > 0 ? b : b * p * exponential(a));
  }
}

static void run_code(const Call& call, Real* const* areas, Index from, Index count, Index t,
                     Index first) {
  auto find = [&](const Operand& x) { return Matrix{areas[x.area] + x.at, x.row, x.column}; };
  for (const Instruction* s = call.code + from; count--; s++) {
    const Operands o = {find(s->out), find(s->a), find(s->b), find(s->c)};
    if (s->operation > STORE) {
      call.across ? execute<true>(*s, o) : execute<false>(*s, o);
      continue;
    }
    Port port = call.ports[s->k];
    port.data += t * port.time + first * port.trial;
    const Matrix inside = s->operation == STORE ? o.a : o.out;
    if (call.across) move_across(s->operation, port, inside, s->n, s->m, least(LANES, call.trials - first));
    else move_within(s->operation, port, inside, s->n, s->m);
  }
}

// One group of trials, through all of time. Without a tape, two steps' worth is used in turn.
static void run_group(const Call& call, Real* work, Real* sums, Index group) {
  static Vector zero = {};
  Real *ring = work + call.work_size, *gradients = ring + 2 * call.tape_size;
  Real* areas[AREAS] = {reinterpret_cast<Real*>(&zero), work, call.shared, sums};
  const Index first = group * (call.across ? LANES : 1);
  for (Index count = 0; count < call.steps; count++) {
    const Index t = call.backward ? call.steps - 1 - count : count;
    for (Index later : {0, 1}) {
      areas[NOW + later] = call.tape ? call.tape + (group * (call.steps + 1) + t + later) * call.tape_size
                                     : ring + (t + later) % 2 * call.tape_size;
      areas[D_NOW + later] = gradients + (t + later) % 2 * call.carry_size;
    }
    if (count == 0) run_code(call, areas, 0, call.before, t, first);
    run_code(call, areas, call.before, call.during, t, first);
    if (count == call.steps - 1) run_code(call, areas, call.before + call.during, call.after, t, first);
  }
}

struct Queue { const Call& call; std::atomic<Index> tasks, workers; };

// A task has fixed trials and sums of its own, so results do not depend on who takes it.
static void work_through(void* shared) {
  Queue& queue = *static_cast<Queue*>(shared);
  const Call& call = queue.call;
#ifdef __SSE2__
  const unsigned mode = _mm_getcsr();
  _mm_setcsr(mode | 0x8040);  // subnormal numbers, as padding may hold, are slow: take them as zero
#endif
  const Index groups = call.across ? (call.trials + LANES - 1) / LANES : call.trials;
  Real* work = call.work + queue.workers++ * (call.work_size + 2 * (call.tape_size + call.carry_size));
  for (Index task; (task = queue.tasks++) < call.tasks;) {
    Real* sums = call.sums + task * call.sums_size;
    if (call.sums_size) std::memset(sums, 0, call.sums_size * sizeof(Real));
    for (Index group = task * groups / call.tasks; group < (task + 1) * groups / call.tasks; group++)
      run_group(call, work, sums, group);
  }
#ifdef __SSE2__
  _mm_setcsr(mode);
#endif
}

extern "C" void run(const Call* call) {
  Queue queue = {*call, 0, 0};
  if (call->threads > 1 && call->in_pool) return call->in_pool(work_through, &queue, call->threads, 0);
  std::vector<std::thread> helpers;
  for (Index more = 1; more < call->threads; more++) helpers.emplace_back(work_through, &queue);
  work_through(&queue);
  for (std::thread& helper : helpers) helper.join();
}
