#include "runners/arb.h"
#include "runners/runner.h"

#include <stdlib.h>

typedef struct {
    acb_mat_t a, b, standard, vectors; /* the middle two are empty without a B */
    acb_ptr values;
} arb_state_t;

bool has_arb(message_t *why)
{
    (void)why;
    return true;
}

void arb_entry_from(acb_t to, const matrix_t *from, long i, long j)
{
    LOCAL_COMPLEX(z, from->precision.bits);
    matrix_get(from, i, j, z);
    arf_set_mpfr(arb_midref(acb_realref(to)), z->re);
    arf_set_mpfr(arb_midref(acb_imagref(to)), z->im);
}

void arb_matrix_from(acb_mat_t to, const matrix_t *from)
{
    acb_mat_init(to, from->rows, from->columns);
    for (long j = 0; j < from->columns; j++)
        for (long i = 0; i < from->rows; i++)
            arb_entry_from(acb_mat_entry(to, i, j), from, i, j);
}

static void set_from_arb(matrix_t *to, long i, long j, acb_srcptr value)
{
    LOCAL_COMPLEX(z, to->precision.bits);
    arf_get_mpfr(z->re, arb_midref(acb_realref(value)), MPFR_RNDN);
    arf_get_mpfr(z->im, arb_midref(acb_imagref(value)), MPFR_RNDN);
    matrix_set(to, i, j, z);
}

static void load_arb(runner_t *self)
{
    (void)self; /* Arb does not overwrite its input */
}

static void run_arb(runner_t *self)
{
    arb_state_t *s = self->state;
    long bits = self->request.a->precision.bits;
    if (self->request.b && !acb_mat_approx_solve(s->standard, s->b, s->a, bits)) {
        self->solution.status = CSYM_SINGULAR_B;
        return;
    }
    bool converged = self->request.a->rows == 0 ||
                     acb_mat_approx_eig_qr(s->values, NULL, self->vectors ? s->vectors : NULL,
                                           self->request.b ? s->standard : s->a, NULL, 0, bits);
    self->solution.status = converged ? CSYM_SUCCESS : CSYM_NO_CONVERGENCE;
}

static void fetch_arb(runner_t *self)
{
    arb_state_t *s = self->state;
    for (long j = 0; j < self->request.a->rows; j++) {
        set_from_arb(&self->solution.values, j, 0, &s->values[j]);
        for (long i = 0; self->vectors && i < self->request.a->rows; i++)
            set_from_arb(&self->solution.vectors, i, j, acb_mat_entry(s->vectors, i, j));
    }
}

static void release_arb(runner_t *self)
{
    arb_state_t *s = self->state;
    _acb_vec_clear(s->values, acb_mat_nrows(s->a) + 1);
    acb_mat_clear(s->a);
    acb_mat_clear(s->b);
    acb_mat_clear(s->standard);
    acb_mat_clear(s->vectors);
}

bool arb_runner(runner_t *runner, request_t request, bool vectors, message_t *why)
{
    const matrix_t *a = request.a, *b = request.b ? request.b : &(matrix_t){0};
    if (!runner_start(runner, "acb_mat_approx_eig_qr", request, vectors, why))
        return false;
    arb_state_t *s = runner->state = malloc(sizeof *s);
    if (!s)
        return FAIL(why, "not enough memory");
    arb_matrix_from(s->a, a);
    arb_matrix_from(s->b, b);
    acb_mat_init(s->standard, b->rows, b->rows);
    acb_mat_init(s->vectors, a->rows, a->rows);
    s->values = _acb_vec_init(a->rows + 1);
    runner->load = load_arb;
    runner->run = run_arb;
    runner->fetch = fetch_arb;
    runner->release = release_arb;
    return true;
}
