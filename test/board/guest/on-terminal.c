/*
 * on-terminal HOW COMMAND...: runs COMMAND on a terminal of its own. Once it has printed "running",
 * it gets a ctrl-c, a hang-up or a sigterm. Prints its wait status.
 */
#define _GNU_SOURCE
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char** argv) {
  char text[4096] = "";
  int terminal, status;
  pid_t child = argc < 3 ? -1 : forkpty(&terminal, NULL, NULL, NULL);
  if (child < 0) return 2;
  if (child == 0) return execvp(argv[2], argv + 2);

  for (ssize_t used = 0, count; !strstr(text, "running"); used += count) {
    count = read(terminal, text + used, sizeof text - 1 - used);
    if (count <= 0) return fputs(text, stderr), 1;
  }
  if (!strcmp(argv[1], "hang-up")) close(terminal);
  if (!strcmp(argv[1], "sigterm")) kill(-child, SIGTERM);
  if (!strcmp(argv[1], "ctrl-c") && write(terminal, "\3", 1) != 1) return 1;
  waitpid(child, &status, 0);
  printf("%d\n", WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status));
  return 0;
}
