// What every printed kernel begins with. NVRTC compiles it for a GPU, and any C++ compiler for the
// host. There the threads of each stretch between two barriers run one by one, forwards or
// backwards, so that a missing barrier shows as a wrong value.
// THREADS, PORTS and ROOM (the numbers in shared memory) are defined before this.

typedef long long Index;
struct Port { float* data; Index time, trial, row, column; };
struct Call { float *tape, *spill; Index steps; Port port[PORTS]; };

#ifdef __CUDACC_RTC__

#define INF __int_as_float(0x7f800000)
#define FUNCTION __device__ __forceinline__
// A batch has fewer blocks than a card has processors, so each may take all of one's registers.
#define KERNEL extern "C" __global__ __launch_bounds__(THREADS, 1) \
  void run(const __grid_constant__ Call call) { \
    extern __shared__ float S[]; \
    loop(call, blockIdx.x, S); \
  }
// Reading the index afresh keeps the compiler from holding every address in a register throughout.
#define BEGIN { unsigned tid; asm volatile("mov.u32 %0, %%tid.x;" : "=r"(tid)); \
  __builtin_assume(tid < THREADS);
#define END } __syncthreads();
// Of each G neighbouring threads, the one that LEADS gets their sum.
#define JOIN(x, G) for (int o = G / 2; o; o /= 2) x += __shfl_xor_sync(~0u, x, o);
#define LEADS(G) (tid % G == 0)
#define READ(x) __ldg(&(x))
#define UNROLL(words) _Pragma(#words)

#else

#include <math.h>
#include <vector>
#define INF INFINITY
#define FUNCTION static inline
// Shared memory starts as NaN, so that reading what nothing wrote shows too.
#define KERNEL extern "C" void run(const Call* call, Index trials, int order) { \
    backwards = order; \
    for (Index trial = 0; trial < trials; trial++) \
      loop(*call, trial, std::vector<float>(ROOM, NAN).data()); \
  }
#define BEGIN for (unsigned turn = 0; turn < THREADS; turn++) { \
  const unsigned tid = backwards ? THREADS - 1 - turn : turn;
#define END }
#define JOIN(x, G) { static thread_local float sum; x = sum = (turn % G ? sum : 0.f) + x; }
#define LEADS(G) (turn % G == G - 1)
#define READ(x) (x)
#define UNROLL(words)
#define rsqrtf(x) (1 / sqrtf(x))
static thread_local int backwards;

#endif

#define EACH(count) UNROLL(unroll 1) for (unsigned e = tid; e < (count); e += THREADS)
#define WHOLE(u, count) UNROLL(unroll) for (int u = 0; u < (count); u++)
#define AT(p) call.port[p].data[t * call.port[p].time + trial * call.port[p].trial \
  + i * call.port[p].row + j * call.port[p].column]
#define ROOT_HALF 0.70710678f

FUNCTION float sigmoid(float a) { return 1 / (1 + expf(-a)); }
