// loopcore: one-loop scalar and tensor integrals, with an error estimate at every point.
//
//   T^{mu1..muP} = (2 pi mu)^(4-D)/(i pi^2) Int d^Dq  q^mu1 .. q^muP / (N_0 .. N_{N-1})
//   N_k = (q + p_k)^2 - m_k^2 + i0,   p_0 = 0,   D = 4 - 2 eps,   metric (+,-,-,-)
//
// The invariants p_ij = (p_i - p_j)^2 are ordered as the pairs (i, i + d mod N) for d = 1, 2, ..:
// a box takes p10 p21 p32 p30 p20 p31. Masses are squared, and have Im <= 0.
// There is no global state, and any thread may call any function. An array without items may be NULL.
//
// Generated from the Rust sources by scripts/header.

#ifndef LOOPCORE_H
#define LOOPCORE_H

#include <stddef.h>

#ifdef __cplusplus
#include <complex>
typedef std::complex<double> loopcore_complex;
#else
typedef double _Complex loopcore_complex;
#endif

// The options of a call; NULL stands for the defaults. Threads may share a handle while none of
// them changes it. A setter that refuses its value leaves the handle as it was.
typedef struct loopcore_options loopcore_options;

// The integrals of a process. What they share is computed once per event. Threads may share a
// plan while none of them adds to it.
typedef struct loopcore_plan loopcore_plan;

// How a call went. Below zero it was refused and has no results; above zero it has them, with a
// warning. `loopcore_message` explains either.
typedef int loopcore_status;

// A scalar integral: finite + uv Delta_UV + ir1 Delta_IR1 + ir2 Delta_IR2.
typedef struct loopcore_value {
    // The finite part.
    loopcore_complex finite;
    // The coefficient of Delta_UV = c/eps, with c = Gamma(1+eps) (4 pi)^eps.
    loopcore_complex uv;
    // The coefficient of Delta_IR1 = c/eps.
    loopcore_complex ir1;
    // The coefficient of Delta_IR2 = c/eps^2.
    loopcore_complex ir2;
    // The estimated error, relative to the largest of the four.
    double error;
} loopcore_value;

// The caller's arrays for one integral, which are filled point after point. They must not overlap.
// All but `finite` may be NULL, and are then skipped.
typedef struct loopcore_output {
    // The room in each of the next four arrays: at least points times entries.
    size_t values;
    // The finite parts.
    loopcore_complex *finite;
    // The coefficients of Delta_UV.
    loopcore_complex *uv;
    // The coefficients of Delta_IR1.
    loopcore_complex *ir1;
    // The coefficients of Delta_IR2.
    loopcore_complex *ir2;
    // The room in `error`: at least points times (rank + 1).
    size_t errors;
    // The estimated relative error of each rank. A point is good if all of them meet the tolerance.
    double *error;
} loopcore_output;

// What the entries of a result are. They come by rank, and then by sorted indices.
typedef int loopcore_quantity;

// Every point meets the tolerance.
#define LOOPCORE_OK 0

// Some point misses the tolerance and has its best value, or has none and is NaN.
#define LOOPCORE_INACCURATE 1

// An invariant is very close to an infrared singularity, and was taken as given.
#define LOOPCORE_NEAR_MISS 2

// A null pointer, a size that does not fit, or a value out of range.
#define LOOPCORE_BAD_ARGUMENT -1

// Memory could not be allocated.
#define LOOPCORE_OUT_OF_MEMORY -2

// A defect of loopcore. Later calls are not affected.
#define LOOPCORE_INTERNAL_ERROR -3

// Coefficients, and their derivatives: "0", "1", "2", "00", "11", "12", ..
#define LOOPCORE_COEFFICIENTS 0

// Contravariant components: "", "0", "1", "2", "3", "00", "01", ..
#define LOOPCORE_TENSOR 1

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Explains the calling thread's last status other than `LOOPCORE_OK`. The text lasts until the
// next such status, and is empty if there was none.
const char *loopcore_message(void);

// The version of the library, such as "1.2.3".
const char *loopcore_version(void);

// The scalar integral A0, B0, C0, .. from N(N-1)/2 invariants and N squared masses.
loopcore_status loopcore_scalar(size_t propagators,
                                const double *invariants,
                                const loopcore_complex *masses2,
                                const struct loopcore_options *options,
                                struct loopcore_value *value);

// The coefficients of all ranks up to `rank`, from N(N-1)/2 invariants and N squared masses.
loopcore_status loopcore_coefficients(size_t propagators,
                                      const double *invariants,
                                      const loopcore_complex *masses2,
                                      size_t rank,
                                      const struct loopcore_options *options,
                                      const struct loopcore_output *output);

// The tensor components of all ranks up to `rank`, from the N - 1 offsets as (E, px, py, pz).
// `invariants` may be NULL, and are then computed from the momenta.
loopcore_status loopcore_tensor(size_t propagators,
                                const double *momenta,
                                const double *invariants,
                                const loopcore_complex *masses2,
                                size_t rank,
                                const struct loopcore_options *options,
                                const struct loopcore_output *output);

// The derivatives with respect to p^2 of the two-point coefficients, from two squared masses.
loopcore_status loopcore_derivative(double p10,
                                    const loopcore_complex *masses2,
                                    size_t rank,
                                    const struct loopcore_options *options,
                                    const struct loopcore_output *output);

// `loopcore_coefficients` at many points; scalar integrals are those of rank 0. Each array comes
// with its number of rows: `points`, or 1 for a row that all points share.
loopcore_status loopcore_coefficients_batch(size_t points,
                                            size_t propagators,
                                            const double *invariants,
                                            size_t invariant_rows,
                                            const loopcore_complex *masses2,
                                            size_t mass_rows,
                                            size_t rank,
                                            const struct loopcore_options *options,
                                            const struct loopcore_output *output);

// `loopcore_tensor` at many points, with rows as for `loopcore_coefficients_batch`.
loopcore_status loopcore_tensor_batch(size_t points,
                                      size_t propagators,
                                      const double *momenta,
                                      size_t momentum_rows,
                                      const double *invariants,
                                      size_t invariant_rows,
                                      const loopcore_complex *masses2,
                                      size_t mass_rows,
                                      size_t rank,
                                      const struct loopcore_options *options,
                                      const struct loopcore_output *output);

// `loopcore_derivative` at many points, with rows as for `loopcore_coefficients_batch`.
loopcore_status loopcore_derivative_batch(size_t points,
                                          const double *p10,
                                          size_t p10_rows,
                                          const loopcore_complex *masses2,
                                          size_t mass_rows,
                                          size_t rank,
                                          const struct loopcore_options *options,
                                          const struct loopcore_output *output);

// The two-point coefficients at complex p^2, or if `derivative` is not 0 their derivatives, with
// rows as for `loopcore_coefficients_batch`. The value is continued from Re p^2 + i0 along a
// straight line, as for a pole mass: above threshold, Im p^2 < 0 lies on the second sheet.
loopcore_status loopcore_complex_bubble_batch(size_t points,
                                              const loopcore_complex *p10,
                                              size_t p10_rows,
                                              const loopcore_complex *masses2,
                                              size_t mass_rows,
                                              size_t rank,
                                              int derivative,
                                              const struct loopcore_options *options,
                                              const struct loopcore_output *output);

// The number of entries of all ranks up to `rank`.
loopcore_status loopcore_entries(loopcore_quantity quantity,
                                 size_t propagators,
                                 size_t rank,
                                 size_t *entries);

// Where the entry with these indices stands, at whatever rank; their order is free. This is a
// search, so look positions up outside a loop over points.
loopcore_status loopcore_position(loopcore_quantity quantity,
                                  size_t propagators,
                                  const char *label,
                                  size_t *position);

// The defaults: mu2 = 1, a tolerance of 1e-8, automatic method and precision, and every core.
struct loopcore_options *loopcore_options_new(void);

// Frees a handle, or does nothing for NULL.
void loopcore_options_free(struct loopcore_options *options);

// The squared scale of dimensional regularisation.
loopcore_status loopcore_options_set_mu2(struct loopcore_options *options, double mu2);

// A squared scale for each of the `points` of a batch. The array is copied, and checked when used.
loopcore_status loopcore_options_set_mu2_each(struct loopcore_options *options,
                                              const double *mu2,
                                              size_t points);

// The relative error to reach, at least 1e-13.
loopcore_status loopcore_options_set_tolerance(struct loopcore_options *options, double tolerance);

// Mass regularisation: a squared mass or invariant that equals one of these is infinitesimal,
// and stays only in logarithms. The array is copied.
loopcore_status loopcore_options_set_small_masses2(struct loopcore_options *options,
                                                   const double *small_masses2,
                                                   size_t count);

// The power of each of the `propagators`, the same for all points; the array is copied. With 0
// propagators all powers are 1 again. Plans have theirs from `loopcore_plan_add_with_powers`.
loopcore_status loopcore_options_set_powers(struct loopcore_options *options,
                                            const size_t *powers,
                                            size_t propagators);

// How well momenta are known, relative to the event's largest component: 1e-10 for an event file
// with eleven digits, and 0 for exact ones. The default is what a generator leaves, 1e-12.
loopcore_status loopcore_options_set_resolution(struct loopcore_options *options, double resolution);

// "auto", "checked", "both", or the name of one method to force on a triangle or box.
loopcore_status loopcore_options_set_method(struct loopcore_options *options, const char *method);

// "auto" goes wider where needed; "double", "double-double" and "wide" pin the working precision.
loopcore_status loopcore_options_set_precision(struct loopcore_options *options, const char *precision);

// The most threads for a batch, at least 1. Results have the same bits for any number.
loopcore_status loopcore_options_set_threads(struct loopcore_options *options, size_t threads);

// An empty plan for a process whose `legs` have these squared masses. `*plan` is NULL if refused.
loopcore_status loopcore_plan_new(size_t legs, const double *leg_masses2, struct loopcore_plan **plan);

// Frees a plan, or does nothing for NULL.
void loopcore_plan_free(struct loopcore_plan *plan);

// Adds an integral. `vertices` has an item for each leg: k if the leg enters between propagators
// k and k + 1, so that its momentum is part of p_{k+1} - p_k. `*index`, unless NULL, gets the
// integral's place among the outputs, which counts from 0.
loopcore_status loopcore_plan_add(struct loopcore_plan *plan,
                                  size_t propagators,
                                  const size_t *vertices,
                                  const loopcore_complex *masses2,
                                  size_t rank,
                                  size_t *index);

// `loopcore_plan_add` with a power for each propagator. NULL means that all are 1.
loopcore_status loopcore_plan_add_with_powers(struct loopcore_plan *plan,
                                              size_t propagators,
                                              const size_t *vertices,
                                              const loopcore_complex *masses2,
                                              const size_t *powers,
                                              size_t rank,
                                              size_t *index);

// The tensor components of every integral. `momenta` has an incoming (E, px, py, pz) for each leg
// of each event, and `outputs` an item for each of the plan's `integrals`.
loopcore_status loopcore_plan_tensors(const struct loopcore_plan *plan,
                                      size_t events,
                                      const double *momenta,
                                      const struct loopcore_options *options,
                                      const struct loopcore_output *outputs,
                                      size_t integrals);

// The coefficients of every integral, with the arguments of `loopcore_plan_tensors`.
loopcore_status loopcore_plan_coefficients(const struct loopcore_plan *plan,
                                           size_t events,
                                           const double *momenta,
                                           const struct loopcore_options *options,
                                           const struct loopcore_output *outputs,
                                           size_t integrals);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* LOOPCORE_H */
