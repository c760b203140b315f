// The functions of src/stand_in/looptools. The Fortran symbols of libooptools pass everything on to them.

#include <stdbool.h>

typedef struct {
    double re, im;
} COMPLEX;
typedef long long memindex;

COMPLEX loopcore_looptools_coefficient(int propagators, const COMPLEX *arguments, int identifier);
void loopcore_looptools_put(int propagators, const COMPLEX *arguments, bool scalar, COMPLEX *out);
memindex loopcore_looptools_get(int propagators, const COMPLEX *arguments);
COMPLEX loopcore_looptools_value(memindex place);
void loopcore_looptools_mark(void);
void loopcore_looptools_release(bool all);

void loopcore_looptools_set(int key, double value, bool in_parallel);
double loopcore_looptools_setting(int key);
void loopcore_looptools_read_environment(bool in_parallel);
void loopcore_looptools_summarise(void);

COMPLEX loopcore_dilogarithm(double re, double im);
bool loopcore_in_parallel(void);
