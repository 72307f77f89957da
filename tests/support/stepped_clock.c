// Preloaded into a node, this steps its system clock by the seconds in the file $CLOCK_STEP_FILE.
// As under a real step, a wait for a system time lasts until the stepped clock gets there.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static const volatile int32_t *step_s = &(int32_t){0};

__attribute__((constructor)) static void map_step(void) {
  int file = open(getenv("CLOCK_STEP_FILE"), O_RDONLY);
  step_s = mmap(NULL, sizeof *step_s, PROT_READ, MAP_SHARED, file, 0);
}

int clock_gettime(clockid_t clock, struct timespec *now) {
  int status = syscall(SYS_clock_gettime, clock, now);
  if (clock == CLOCK_REALTIME) now->tv_sec += *step_s;
  return status;
}

static struct timespec unstepped(const struct timespec *deadline) {
  return (struct timespec){deadline->tv_sec - *step_s, deadline->tv_nsec};
}

int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                           const struct timespec *deadline) {
  // A condition's clock is private to it, but no machine has been up for a billion seconds.
  if (deadline->tv_sec < 1000000000)
    return pthread_cond_clockwait(condition, mutex, CLOCK_MONOTONIC, deadline);
  int32_t before_s = *step_s;
  struct timespec real = unstepped(deadline);
  int status = pthread_cond_clockwait(condition, mutex, CLOCK_REALTIME, &real);
  if (status != ETIMEDOUT || *step_s >= before_s) return status;
  return pthread_cond_timedwait(condition, mutex, deadline);
}

int sem_timedwait(sem_t *semaphore, const struct timespec *deadline) {
  struct timespec real = unstepped(deadline);
  return sem_clockwait(semaphore, CLOCK_REALTIME, &real);
}
