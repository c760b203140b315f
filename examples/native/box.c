// A box with a Z boson whose Gram determinant nearly vanishes, through the C interface.
//
//     cc box.c $(pkg-config --cflags --libs loopcore)

#include <complex.h>
#include <loopcore.h>
#include <stdio.h>

int main(void) {
    const double invariants[] = {0, 0, 1e4, -6.0001e4, -4e4, 2e4};
    const loopcore_complex masses2[] = {0, 91.1876 * 91.1876, 0, 0};

    // The 46 coefficients up to rank 4, and an error for each rank. Poles are not asked for.
    loopcore_complex d[46];
    double error[5];
    const loopcore_output output = {.values = 46, .finite = d, .errors = 5, .error = error};

    loopcore_options *options = loopcore_options_new();
    loopcore_options_set_tolerance(options, 1e-10);
    const loopcore_status status = loopcore_coefficients(4, invariants, masses2, 4, options, &output);
    loopcore_options_free(options);
    if (status != LOOPCORE_OK) {
        fprintf(stderr, "%s\n", loopcore_message());
        return 1;
    }

    size_t k;
    loopcore_position(LOOPCORE_COEFFICIENTS, 4, "0012", &k);
    printf("D0012 = %.8e %+.8e i, relative error %.0e\n", creal(d[k]), cimag(d[k]), error[4]);
    return 0;
}
