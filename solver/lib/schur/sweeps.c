#include "linalg/threads.h"
#include "schur/iteration.h"

static void apply_outside(const csy_context *ctx, const chain_t *chain, bool to_rows, index_t count,
                          view_t block)
{
    index_t share = ctx->threads > 1 ? CHAIN_SHARE : max_index(count, 1);
    FOR_EACH(ctx, k, count, share,
             ctx->kernels->apply_chain(chain, to_rows, min_index(share, count - k),
                                       view_at(block, to_rows ? 0 : k, to_rows ? k : 0).data,
                                       block.ld));
}

static void run_chain(const csy_context *ctx, const schur_t *s, chain_t *chain)
{
    index_t low = chain->low, high = chain->high, length = 2 * (chain->bulges - 1);
    index_t total = high - low + length,
            advance = min_index(KERNEL_MAX_ADVANCE, chain_advance(s->n));
    for (chain->first_step = 0; chain->first_step < total; chain->first_step += advance) {
        chain->steps = min_index(advance, total - chain->first_step);
        chain->top = max_index(low, low + chain->first_step - length);
        chain->bottom = min_index(high, low + chain->first_step + chain->steps) + 1;
        ctx->kernels->chase_bulges(s, chain);
        if (chain->bottom < s->n)
            apply_outside(ctx, chain, true, s->n - chain->bottom,
                          hessenberg_at(s, chain->top, chain->bottom));
        apply_outside(ctx, chain, false, chain->top, hessenberg_at(s, 0, chain->top));
        if (s->q)
            apply_outside(ctx, chain, false, s->n, (view_t){&s->q[chain->top * s->ldq], s->ldq});
    }
}

void csy_qr_sweeps(const csy_context *ctx, const schur_t *s, index_t low, index_t high,
                   const cx *shifts, index_t count)
{
    chain_t chain;
    index_t longest = min_index(KERNEL_MAX_BULGES, chain_bulges(s->n));
    chain.low = low;
    chain.high = high;
    for (index_t chains = (count + longest - 1) / longest; chains > 0; chains--) {
        chain.shifts = shifts;
        chain.bulges = count / chains;
        run_chain(ctx, s, &chain);
        shifts += chain.bulges;
        count -= chain.bulges;
    }
}
