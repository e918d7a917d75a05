#include "suite/records.h"
#include "files/output.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool records_start(records_t *r, message_t *why)
{
    *r = (records_t){0};
    r->names = open_memstream(&r->names_text, &r->names_size);
    r->rows = open_memstream(&r->rows_text, &r->rows_size);
    return (r->names && r->rows) || FAIL(why, "not enough memory");
}

void records_free(records_t *r)
{
    if (r->names)
        fclose(r->names);
    if (r->rows)
        fclose(r->rows);
    free(r->names_text);
    free(r->rows_text);
}

static void start_cell(records_t *r, const char *column)
{
    if (r->count == 0)
        fprintf(r->names, "%s%s", r->inside_row ? "," : "", column);
    if (r->inside_row)
        fputc(',', r->rows);
    r->inside_row = true;
}

static void write_quoted(FILE *out, const char *text)
{
    fputc('"', out);
    for (; *text; text++)
        fprintf(out, *text == '"' ? "\"%c" : "%c", *text);
    fputc('"', out);
}

void add_text(records_t *r, const char *column, const char *text)
{
    char *guarded = NULL;
    start_cell(r, column);
    if (*text && strchr("=+-@\t\r'", *text) && asprintf(&guarded, "'%s", text) >= 0)
        text = guarded;
    if (strpbrk(text, ",;\"\r\n\t"))
        write_quoted(r->rows, text);
    else
        fputs(text, r->rows);
    free(guarded);
}

void add_whole(records_t *r, const char *column, long long value)
{
    start_cell(r, column);
    fprintf(r->rows, "%lld", value);
}

void add_number(records_t *r, const char *column, double value)
{
    start_cell(r, column);
    if (!isnan(value))
        fprintf(r->rows, "%.6g", value);
}

void add_count(records_t *r, const char *column, double value)
{
    start_cell(r, column);
    if (!isnan(value))
        fprintf(r->rows, "%.0f", value);
}

void add_series(records_t *r, const char *column, const double *values, int count)
{
    start_cell(r, column);
    for (int k = 0; k < count; k++)
        fprintf(r->rows, "%s%.6g", k ? " " : "", values[k]);
}

void print_figure(FILE *out, double value)
{
    if (isnan(value))
        fprintf(out, " %9s", "-");
    else
        fprintf(out, " %9.3g", value);
}

void add_case(records_t *r, const subject_t *subject, bool vectors, const char *solver)
{
    add_text(r, "matrix", subject->name);
    add_whole(r, "n", subject->n);
    add_text(r, "precision", subject->precision.name);
    add_text(r, "job", job_name(vectors));
    add_text(r, "solver", solver);
}

void add_measures(records_t *r, const measures_t *m)
{
    add_number(r, "residual", m->residual);
    add_number(r, "orthogonality", m->orthogonality);
    add_number(r, "a_orthogonality", m->a_orthogonality);
    add_number(r, "eigenvalue_error", m->eigenvalue_error);
    add_whole(r, "left_out", m->left_out);
}

void end_row(records_t *r, const char *kind)
{
    add_text(r, "kind", kind);
    add_whole(r, "format_version", FORMAT_VERSION);
    if (r->count++ == 0)
        fputs("\r\n", r->names);
    fputs("\r\n", r->rows);
    r->inside_row = false;
}

const char *records_header(records_t *r)
{
    fflush(r->names);
    return r->names_text;
}

const char *records_rows(records_t *r)
{
    fflush(r->rows);
    return r->rows_text;
}

static void write_both(FILE *out, const void *texts)
{
    fputs(((const char *const *)texts)[0], out);
    fputs(((const char *const *)texts)[1], out);
}

bool write_records(const char *path, records_t *r, message_t *why)
{
    const char *const texts[] = {records_header(r), records_rows(r)};
    if (ferror(r->names) || ferror(r->rows))
        return FAIL(why, "not enough memory for the results");
    return write_whole_file(path, write_both, texts, why);
}
