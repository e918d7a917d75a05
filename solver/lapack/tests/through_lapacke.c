/* Several threads solve by LAPACKE at once, in both layouts, half of them a symmetric matrix. */
#include <complex.h>
#include <lapacke.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { N = 30, THREADS = 4, ROUNDS = 10 };

static void *solve(void *result)
{
    double *worst = result;
    for (int round = 0; round < ROUNDS; round++) {
        double complex given[N][N], a[N][N], w[N], x[N][N];
        int by_rows = round / 2 % 2;
        for (int i = 0; i < N; i++)
            for (int j = 0; j < N; j++)
                given[i][j] = sin(round + i * j) + I * cos(i * i + j * j) + (i < j && round % 2);
        memcpy(a, given, sizeof a);
        if (LAPACKE_zgeev(by_rows ? LAPACK_ROW_MAJOR : LAPACK_COL_MAJOR, 'N', 'V', N, *a, N, w,
                          NULL, N, *x, N))
            *worst = INFINITY;
        for (int k = 0; k < N; k++) {
            for (int i = 0; i < N; i++) {
                double complex sum = -w[k] * (by_rows ? x[i][k] : x[k][i]);
                for (int j = 0; j < N; j++)
                    sum += by_rows ? given[i][j] * x[j][k] : given[j][i] * x[k][j];
                *worst = cabs(sum) <= *worst ? *worst : cabs(sum);
            }
        }
    }
    return NULL;
}

int main(void)
{
    pthread_t threads[THREADS];
    double worst[THREADS] = {0}, sum = 0;
    for (int k = 0; k < THREADS; k++)
        if (pthread_create(&threads[k], NULL, solve, &worst[k]))
            return 1;
    for (int k = 0; k < THREADS; k++) {
        pthread_join(threads[k], NULL);
        sum += worst[k];
    }
    printf("%g\n", sum);
    return 0;
}
