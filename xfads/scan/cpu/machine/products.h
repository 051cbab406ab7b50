// Matrix products and the inverse Cholesky factor, in tiles that stay in registers.

// With 32 registers a tile holds 24 sums, and with 16 it holds 12, or 9 where no instruction both
// multiplies and adds.
#if defined(__AVX512F__) || defined(__aarch64__)
constexpr int TALL = 4, WIDE = 6;
#elif defined(__FMA__)
constexpr int TALL = 3, WIDE = 4;
#else
constexpr int TALL = 3, WIDE = 3;
#endif
constexpr int LONG = 8;       // a tile of one row needs this many sums to hide their latency
constexpr Index DEPTH = 128;  // the terms, and the columns, that are worked on while in cache
constexpr Index SPAN = 96;

// What the right factor's elements are. The left factor's and the result's are always vectors.
enum Kind {
  VECTORS,  // multiplied lane by lane
  NUMBERS,  // each multiplies a whole vector
  SUMMED    // LANES numbers, which multiply LANES vectors that follow each other
};

// Where a factor is known to be zero, as bits. The order is that of layout.py.
enum Zeros { LEFT_ABOVE = 1, LEFT_BELOW = 2, RIGHT_ABOVE = 4, RIGHT_BELOW = 8 };

// out (n x m) = c + alpha a (n x k) b (k x m)
struct Product {
  Matrix out, a, b, c;
  Index n, m, k;
  Real alpha;
  Index zeros, left_rows;  // the latter is how many rows of the left factor one vector holds
};

template <Kind kind, int N, int M>
__attribute__((noinline)) static void tile(const Product& p, Index i0, Index j0, Index from,
                                           Index to) {
  Vector sums[N][M];
  UNROLLED for (int i = 0; i < N; i++) UNROLLED for (int j = 0; j < M; j++) sums[i][j] = Vector{};
  const Real *a = p.a.at(i0, from), *b = p.b.at(from, j0);
  const Index a_row = p.a.row, a_next = p.a.column, b_next = p.b.row, b_column = p.b.column;
  for (Index terms = to - from; terms > 0; terms--, a += a_next, b += b_next) {
    _Pragma("GCC unroll 1") for (int lane = 0; lane < (kind == SUMMED ? LANES : 1); lane++) {
      Vector left[N];
      UNROLLED for (int i = 0; i < N; i++) left[i] = load(a + i * a_row + lane * LANES);
      UNROLLED for (int j = 0; j < M; j++) {
        const Vector right = kind == VECTORS ? load(b + j * b_column) : all(b[j * b_column + lane]);
        UNROLLED for (int i = 0; i < N; i++) sums[i][j] += left[i] * right;
      }
    }
  }
  const Matrix out = p.out.from(i0, j0), c = p.c.from(i0, j0);
  const Real alpha = p.alpha;
  UNROLLED for (int j = 0; j < M; j++) UNROLLED for (int i = 0; i < N; i++)
    store(out.at(i, j), load(c.at(i, j)) + alpha * sums[i][j]);
}

using Tile = void (*)(const Product&, Index, Index, Index, Index);
constexpr int widest(int n) { return n == 1 ? LONG : n == 2 && WIDE == 4 ? 6 : WIDE; }

template <Kind kind, int... I>
static const Tile* tiles(std::integer_sequence<int, I...>) {
  static constexpr Tile table[] = {
      tile<kind, I / LONG + 1, (I % LONG < widest(I / LONG + 1) ? I % LONG + 1 : 1)>...};
  return table;
}

// How much of `rest` the next tile takes, so that none is left with a sliver.
INLINE Index share(Index rest, Index full) {
  return rest > full + full / 2 ? full : rest > full ? (rest + 1) / 2 : rest;
}

template <Kind kind> static void multiply(Product p) {
  const Tile* table = tiles<kind>(std::make_integer_sequence<int, TALL * LONG>());
  const Index depth = kind == SUMMED ? DEPTH / LANES * 2 : DEPTH;
  for (Index first = 0, last; first == 0 || first < p.k; first = last + !p.k, p.c = p.out) {
    last = first + share(p.k - first, depth);
    for (Index left = 0, right; left < p.m; left = right) {
      right = left + share(p.m - left, SPAN);
      for (Index i = 0, n; i < p.n; i += n) {
        n = share(p.n - i, TALL);
        for (Index j = left, m; j < right; j += m) {
          m = share(right - j, widest(n));
          Index from = first, to = last;
          if (p.zeros & LEFT_ABOVE) to = least(to, (i + n) * p.left_rows);
          if (p.zeros & LEFT_BELOW) from = most(from, i * p.left_rows);
          if (p.zeros & RIGHT_ABOVE) from = most(from, j);
          if (p.zeros & RIGHT_BELOW) to = least(to, j + m);
          table[(n - 1) * LONG + m - 1](p, i, j, from, to);
        }
      }
    }
  }
}

// out[j] = (start[j] - the sum over p of weight[p] rows(p, j)) scale, for M vectors in a row.
template <bool Across, int M>
INLINE void eliminate(Real* out, const Real* start, Matrix weight, Matrix rows, Index from,
                      Index to, Vector scale) {
  Vector sums[M];
  UNROLLED for (int j = 0; j < M; j++) sums[j] = start ? load(start + j * LANES) : Vector{};
  for (Index p = from; p < to; p++) {
    const Vector factor = Across ? load(weight.at(p, 0)) : all(*weight.at(p, 0));
    UNROLLED for (int j = 0; j < M; j++) sums[j] -= factor * load(rows.at(p, 0) + j * LANES);
  }
  UNROLLED for (int j = 0; j < M; j++) store(out + j * LANES, sums[j] * scale);
}

template <bool Across>
static void eliminate_row(Real* out, const Real* start, Matrix weight, Matrix rows, Index first,
                          Index last, Index terms, Vector scale) {
  for (Index j = first, m; j < last; j += m) {
    // Without `start` the rows are those of a lower triangle, whose first terms are zero.
    const Index at = j * LANES, from = start ? 0 : Across ? j : at;
    const Matrix part = {rows.data + at, rows.row, 0};
    switch (m = share(last - j, 6)) {
#define CASE(M) case M: eliminate<Across, M>(out + at, start ? start + at : 0, weight, part, from, terms, scale); break;
      CASE(1) CASE(2) CASE(3) CASE(4) CASE(5) CASE(6)
#undef CASE
    }
  }
}

// U = chol(A)^-1, a row at a time beside R = chol(A)'. All three have contiguous rows. A matrix
// that is not positive gives NaN.
template <bool Across> static void inverse_root(Matrix U, Matrix A, Matrix R, Index n) {
  const Index unit = Across ? 1 : LANES, vectors = (n + unit - 1) / unit;
  const Index step = Across ? LANES : 1;
  R.column = U.column = step;
  for (Index i = 0; i < n; i++) {
    const Matrix weight = R.from(0, i);
    Real *r = R.at(i, 0), *u = U.at(i, 0);
    eliminate_row<Across>(r, A.at(i, 0), weight, R, i / unit, vectors, i, all(1));
    const Vector pivot = Across ? load(R.at(i, i)) : all(r[i]);
    const Vector scale = pivot > 0 ? 1 / LANEWISE(sqrt, pivot) : all(NAN);
    for (Index j = i / unit; j < vectors; j++) store(r + j * LANES, load(r + j * LANES) * scale);
    const Index filled = (i + unit - 1) / unit;
    eliminate_row<Across>(u, nullptr, weight, U, 0, filled, i, scale);
    for (Index j = filled; j < vectors; j++) store(u + j * LANES, Vector{});
    if (Across) store(U.at(i, i), scale); else u[i] = scale[0];
  }
}
