/* Chooses among the compilations of the paper's loops, so that they follow the call's kernels. */
#include "kernels/kernels.h"
#include "methods/methods.h"

int GENERIC(textbook)(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    ctx->report.route = "another method";
#if defined(__x86_64__) && (defined(CSY_DOUBLE) || defined(CSY_SINGLE))
    extern __typeof__(GENERIC(papers_loops)) GENERIC(avx2_papers_loops),
        GENERIC(avx512_papers_loops);
    if (ctx->kernels == &csy_avx512_kernels)
        return GENERIC(avx512_papers_loops)(ctx, problem, pairs);
    if (ctx->kernels == &csy_avx2_kernels)
        return GENERIC(avx2_papers_loops)(ctx, problem, pairs);
#endif
    /* Wider numbers are made in software, which no vector instruction helps. */
    ctx->report.kernels = CSYM_KERNELS_BASELINE;
    return GENERIC(papers_loops)(ctx, problem, pairs);
}
