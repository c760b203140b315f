// Calls every function of loopcore.h and prints the results. It is both C and C++.

#include <loopcore.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ROOM 512
#define GOOD(call) expect(call, LOOPCORE_OK, "", __LINE__)
#define BAD(call, words) expect(call, LOOPCORE_BAD_ARGUMENT, words, __LINE__)

static void expect(loopcore_status status, loopcore_status expected, const char *words, int line) {
    if (status != expected || !strstr(loopcore_message(), words)) {
        fprintf(stderr, "line %d: status %d, \"%s\"\n", line, status, loopcore_message());
        exit(1);
    }
}

static loopcore_complex parts[2][4][ROOM];
static double errors[2][ROOM];

// Arrays that hold something else than zeros.
static loopcore_output output(int k) {
    memset((void *)parts[k], 0x55, sizeof parts[k]);
    const loopcore_output out = {ROOM, parts[k][0], parts[k][1], parts[k][2], parts[k][3], ROOM, errors[k]};
    return out;
}

static void print(const char *name, const void *numbers, size_t count) {
    printf("%s", name);
    for (size_t i = 0; i < count; i++) printf(" %.17g", ((const double *)numbers)[i]);
    printf("\n");
}

static void show(const char *name, int k, loopcore_quantity quantity, size_t n, size_t rank, size_t points) {
    size_t entries;
    GOOD(loopcore_entries(quantity, n, rank, &entries));
    for (int part = 0; part < 4; part++) print(name, parts[k][part], 2 * points * entries);
    print(name, errors[k], points * (rank + 1));
}

// Two rows of each. The first triangle has a soft and a collinear singularity.
static const double invariants[] = {0, 1, -7, 2, 3, 30};
static const double mass_numbers[] = {0, 0, 0, 0, 1, 0, 2, -0.5, 3, 0, 4, 0};
static const double momenta[] = {2, 0, 0, 1, 3, 1, 0, -1, 1, 2, 0, 0, 5, 0, 1, 1};
static const double of_momenta[] = {3, -4, 7, -3, 10, 23};
static const double events[] = {5, 0, 0, 5, 5, 0, 0, -5, -5, -3, 0, -4, -5, 3, 0, 4,
                                5, 0, 0, 5, 5, 0, 0, -5, -5, 0,  -4, 3, -5, 0, 4, -3};
static loopcore_complex masses2[6];

static void integrals(const loopcore_options *options) {
    loopcore_value value;
    GOOD(loopcore_scalar(3, invariants, masses2, options, &value));
    print("scalar", &value, 9);
    GOOD(loopcore_scalar(1, NULL, masses2 + 3, options, &value));
    print("tadpole", &value, 9);

    loopcore_output out = output(0);
    GOOD(loopcore_coefficients(3, invariants, masses2, 3, options, &out));
    show("coefficients", 0, LOOPCORE_COEFFICIENTS, 3, 3, 1);
    GOOD(loopcore_tensor(3, momenta, NULL, masses2 + 3, 2, options, &out));
    show("tensor", 0, LOOPCORE_TENSOR, 3, 2, 1);
    GOOD(loopcore_tensor(3, momenta, of_momenta, masses2 + 3, 2, options, &out));
    show("tensor_with_invariants", 0, LOOPCORE_TENSOR, 3, 2, 1);
    GOOD(loopcore_derivative(1, masses2 + 1, 2, options, &out));
    show("derivative", 0, LOOPCORE_COEFFICIENTS, 2, 2, 1);

    GOOD(loopcore_coefficients_batch(2, 3, invariants, 2, masses2, 2, 2, options, &out));
    show("coefficients_batch", 0, LOOPCORE_COEFFICIENTS, 3, 2, 2);
    GOOD(loopcore_coefficients_batch(2, 3, invariants + 3, 1, masses2, 2, 0, options, &out));
    show("scalar_batch", 0, LOOPCORE_COEFFICIENTS, 3, 0, 2);
    GOOD(loopcore_tensor_batch(2, 3, momenta, 2, of_momenta, 2, masses2 + 3, 1, 3, options, &out));
    show("tensor_batch", 0, LOOPCORE_TENSOR, 3, 3, 2);
    GOOD(loopcore_derivative_batch(6, invariants, 6, masses2 + 3, 1, 1, options, &out));
    show("derivative_batch", 0, LOOPCORE_COEFFICIENTS, 2, 1, 6);
    GOOD(loopcore_complex_bubble_batch(2, masses2 + 3, 2, masses2 + 1, 1, 2, 0, options, &out));
    show("complex_bubble", 0, LOOPCORE_COEFFICIENTS, 2, 2, 2);
    GOOD(loopcore_complex_bubble_batch(1, masses2 + 3, 1, masses2 + 1, 1, 1, 1, options, &out));
    show("complex_derivative", 0, LOOPCORE_COEFFICIENTS, 2, 1, 1);
    GOOD(loopcore_coefficients_batch(0, 3, NULL, 0, NULL, 0, 2, options, &out));
}

static void plans(const loopcore_options *options) {
    const double legs[] = {0, 0, 0, 0};
    const size_t box[] = {0, 1, 3, 2}, triangle[] = {0, 1, 2, 2};
    loopcore_plan *plan;
    size_t index;
    GOOD(loopcore_plan_new(4, legs, &plan));
    GOOD(loopcore_plan_add(plan, 4, box, masses2 + 2, 3, NULL));
    BAD(loopcore_plan_add(plan, 3, box, masses2, 2, &index), "vertices[2]");
    BAD(loopcore_plan_add(plan, 3, NULL, masses2, 2, &index), "vertices");
    BAD(loopcore_plan_add(plan, (size_t)-1, box, masses2, 2, &index), "propagators");
    GOOD(loopcore_plan_add(plan, 3, triangle, masses2, 2, &index));
    printf("index %zu\n", index);

    loopcore_output outs[2];
    outs[0] = output(0), outs[1] = output(1);
    GOOD(loopcore_plan_tensors(plan, 2, events, options, outs, 2));
    show("plan_box", 0, LOOPCORE_TENSOR, 4, 3, 2);
    GOOD(loopcore_plan_coefficients(plan, 2, events, options, outs, 2));
    show("plan_triangle", 1, LOOPCORE_COEFFICIENTS, 3, 2, 2);

    BAD(loopcore_plan_tensors(plan, 2, events, options, outs, 1), "integrals");
    BAD(loopcore_plan_tensors(plan, 2, events, options, NULL, 2), "outputs");
    BAD(loopcore_plan_tensors(plan, 1, events + 1, options, outs, 2), "momenta at point 0");
    BAD(loopcore_plan_tensors(plan, (size_t)-1, events, options, outs, 2), "momenta");
    BAD(loopcore_plan_tensors(NULL, 2, events, options, outs, 2), "plan");
    outs[1].values = 3;
    BAD(loopcore_plan_coefficients(plan, 2, events, options, outs, 2), "integral 1");
    loopcore_plan_free(plan);
    BAD(loopcore_plan_new(0, legs, &plan), "legs");
    loopcore_plan_free(plan);
}

static void other_options(void) {
    const double scales[] = {2, 5}, small[] = {1};
    loopcore_options *options = loopcore_options_new();
    loopcore_output out = output(0);
    GOOD(loopcore_options_set_mu2_each(options, scales, 2));
    GOOD(loopcore_options_set_small_masses2(options, small, 1));
    GOOD(loopcore_options_set_method(options, "checked"));
    GOOD(loopcore_options_set_precision(options, "double-double"));
    GOOD(loopcore_options_set_threads(options, 2));

    const double negative[] = {-1};
    BAD(loopcore_options_set_mu2(options, 0), "mu2");
    BAD(loopcore_options_set_tolerance(options, 1e-20), "tolerance");
    BAD(loopcore_options_set_small_masses2(options, negative, 1), "small_masses2");
    BAD(loopcore_options_set_small_masses2(options, NULL, 1), "NULL");
    BAD(loopcore_options_set_method(options, "cayley"), "method");
    BAD(loopcore_options_set_method(options, NULL), "NULL");
    BAD(loopcore_options_set_precision(options, "half"), "precision");
    BAD(loopcore_options_set_threads(options, 0), "threads");
    BAD(loopcore_options_set_mu2(NULL, 1), "options");

    GOOD(loopcore_coefficients_batch(2, 3, invariants, 1, masses2, 1, 2, options, &out));
    show("options", 0, LOOPCORE_COEFFICIENTS, 3, 2, 2);
    BAD(loopcore_coefficients(3, invariants, masses2, 2, options, &out), "mu2");
    loopcore_options_free(options);

    // The first leg is light-like to ten digits.
    const double printed[] = {5.0000000001, 0, 3, 4, 3, 1, 0, -1};
    options = loopcore_options_new();
    expect(loopcore_tensor(3, printed, NULL, masses2, 1, options, &out), LOOPCORE_INACCURATE, "resolution", __LINE__);
    BAD(loopcore_options_set_resolution(options, -1), "resolution");
    GOOD(loopcore_options_set_resolution(options, 1e-10));
    GOOD(loopcore_tensor(3, printed, NULL, masses2, 1, options, &out));
    show("resolution", 0, LOOPCORE_TENSOR, 3, 1, 1);
    loopcore_options_free(options);
    loopcore_options_free(NULL);
}

static void raised_powers(void) {
    const size_t powers[] = {2, 1, 3}, zero[] = {2, 0, 3}, vertices[] = {0, 1, 2, 2};
    loopcore_options *options = loopcore_options_new();
    loopcore_output out = output(0);
    loopcore_value value;
    GOOD(loopcore_options_set_powers(options, powers, 3));
    BAD(loopcore_options_set_powers(options, zero, 3), "powers");
    GOOD(loopcore_options_set_tolerance(options, 1e-10));
    GOOD(loopcore_coefficients(3, invariants + 3, masses2 + 3, 2, options, &out));
    show("powers", 0, LOOPCORE_COEFFICIENTS, 3, 2, 1);
    BAD(loopcore_scalar(2, invariants, masses2, options, &value), "powers");
    GOOD(loopcore_options_set_powers(options, NULL, 0));

    const double legs[] = {0, 0, 0, 0};
    loopcore_plan *plan;
    GOOD(loopcore_plan_new(4, legs, &plan));
    BAD(loopcore_plan_add_with_powers(plan, 3, vertices, masses2 + 3, zero, 1, NULL), "powers");
    GOOD(loopcore_plan_add_with_powers(plan, 3, vertices, masses2 + 3, powers, 1, NULL));
    GOOD(loopcore_plan_tensors(plan, 2, events, options, &out, 1));
    show("plan_powers", 0, LOOPCORE_TENSOR, 3, 1, 2);
    loopcore_plan_free(plan);
    loopcore_options_free(options);
}

static void refusals_and_warnings(void) {
    loopcore_value value;
    loopcore_output out = output(0);
    size_t size;
    BAD(loopcore_scalar(3, NULL, masses2, NULL, &value), "invariants");
    BAD(loopcore_scalar(3, invariants, NULL, NULL, &value), "masses2");
    BAD(loopcore_scalar(3, invariants, masses2, NULL, NULL), "value");
    BAD(loopcore_scalar(0, invariants, masses2, NULL, &value), "propagators");
    BAD(loopcore_coefficients(11, invariants, masses2, 0, NULL, &out), "propagators");
    BAD(loopcore_coefficients(3, invariants, masses2, (size_t)-1, NULL, &out), "rank");
    BAD(loopcore_coefficients(3, invariants, masses2, 1, NULL, NULL), "output");
    BAD(loopcore_coefficients(3, invariants, masses2, 20, NULL, &out), "output.values");
    BAD(loopcore_tensor(3, NULL, NULL, masses2, 1, NULL, &out), "momenta");
    BAD(loopcore_coefficients_batch(3, 3, invariants, 2, masses2, 1, 0, NULL, &out), "rows");
    BAD(loopcore_coefficients_batch((size_t)-1, 3, invariants, 1, masses2, 1, 0, NULL, &out), "batch");
    BAD(loopcore_derivative_batch((size_t)-1, invariants, (size_t)-1, masses2, 1, 0, NULL, &out), "p10");
    BAD(loopcore_entries(7, 3, 2, &size), "quantity");
    BAD(loopcore_position(LOOPCORE_COEFFICIENTS, 3, "13", &size), "label");
    const double wrong_width[] = {1, 0.1};
    loopcore_complex growing;
    memcpy((void *)&growing, wrong_width, sizeof growing);
    BAD(loopcore_scalar(1, NULL, &growing, NULL, &value), "imaginary");
    out.errors = 1;
    BAD(loopcore_coefficients(3, invariants, masses2, 1, NULL, &out), "output.errors");
    out.finite = NULL, out.error = NULL;
    BAD(loopcore_coefficients(3, invariants, masses2, 1, NULL, &out), "output.finite");

    const double spoilt[] = {3, NAN, 4}, near[] = {1 + 4e-16, -7, 1};
    const loopcore_output finite_only = {3, parts[0][0], NULL, NULL, NULL, 0, NULL};
    expect(loopcore_coefficients_batch(3, 2, spoilt, 3, masses2 + 3, 1, 0, NULL, &finite_only),
           LOOPCORE_INACCURATE, "point 1", __LINE__);
    print("spoilt", parts[0][0], 6);
    expect(loopcore_scalar(2, spoilt + 1, masses2, NULL, &value), LOOPCORE_INACCURATE, "no reliable", __LINE__);
    loopcore_complex soft[3];
    soft[0] = masses2[0], soft[1] = soft[2] = masses2[2];
    expect(loopcore_scalar(3, near, soft, NULL, &value), LOOPCORE_NEAR_MISS, "invariants[0]", __LINE__);

    GOOD(loopcore_position(LOOPCORE_COEFFICIENTS, 4, "2010", &size));
    printf("positions %zu", size);
    GOOD(loopcore_position(LOOPCORE_TENSOR, 4, "30", &size));
    printf(" %zu\n", size);
}

int main(void) {
    if (*loopcore_message()) return 1;
    fprintf(stderr, "%s", loopcore_version());
    memcpy((void *)masses2, mass_numbers, sizeof masses2);
    loopcore_options *options = loopcore_options_new();
    GOOD(loopcore_options_set_mu2(options, 3));
    GOOD(loopcore_options_set_tolerance(options, 1e-12));
    integrals(options);
    plans(options);
    loopcore_options_free(options);
    other_options();
    raised_powers();
    refusals_and_warnings();
    return 0;
}
