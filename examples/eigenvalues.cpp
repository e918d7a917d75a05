// The dimer of eigenvalues.c, with the expert driver.
//   c++ eigenvalues.cpp $(pkg-config --cflags --libs csym)
#include <complex>
#include <cstdio>
#include <csym/csym.h>

int main()
{
    std::complex<double> a[4] = {{0, 0.6}, 1, 1, {0, -0.6}}, w[2];
    double condition[2];
    csym_options options = CSYM_OPTIONS_INIT;
    options.method = CSYM_FAST;
    // std::complex<double> is laid out like C's double _Complex.
    int status =
        csym_zsyevx('V', 'L', 2, reinterpret_cast<double _Complex *>(a), 2,
                    reinterpret_cast<double _Complex *>(w), condition, nullptr, &options, nullptr);
    if (status != CSYM_SUCCESS)
        return 1;
    std::printf("%.6f %.6f\ncondition %.2f\n", w[0].real(), w[1].real(), condition[0]);
    return 0;
}
