// What the stand-ins need of the program's thread libraries.

#include <pthread.h>
#include <stdbool.h>

extern int omp_in_parallel(void) __attribute__((weak));

// Whether the caller is inside an OpenMP parallel region, without linking against OpenMP.
bool loopcore_in_parallel(void) { return omp_in_parallel && omp_in_parallel(); }

// libgfortran refers to these weakly, and calls them all as soon as it sees that some are linked.
// In a fully static program, loopcore's use of threads brings in some but not the others.
typedef void (*function)(void);
const function loopcore_needed_by_libgfortran[] = {
    (function)pthread_mutex_init,    (function)pthread_mutex_destroy,  (function)pthread_mutex_lock,
    (function)pthread_mutex_trylock, (function)pthread_mutex_unlock,   (function)pthread_cond_init,
    (function)pthread_cond_destroy,  (function)pthread_cond_wait,      (function)pthread_cond_broadcast,
    (function)pthread_key_create,    (function)pthread_key_delete,     (function)pthread_getspecific,
    (function)pthread_setspecific,   (function)pthread_create,         (function)pthread_join,
    (function)pthread_self,
};
