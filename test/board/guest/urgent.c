/* urgent PID COMMAND...: runs COMMAND so that the thread PID gets no CPU until it sleeps or ends.
 */
#define _GNU_SOURCE
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int main(int argc, char** argv) {
  struct sched_param highest = {.sched_priority = 99};
  cpu_set_t first;
  if (argc < 3) return 2;
  CPU_ZERO(&first);
  CPU_SET(0, &first);
  if (!sched_setaffinity(atoi(argv[1]), sizeof first, &first) &&
      !sched_setaffinity(0, sizeof first, &first) && !sched_setscheduler(0, SCHED_FIFO, &highest))
    execvp(argv[2], argv + 2);
  perror("urgent");
  return 1;
}
