/*
 * The Nios II guest's init, and its only shell. It has what the serial transport relies on: a
 * prompt, a terminal in line mode, single quotes and comments. Its own commands are cat, dmesg,
 * insmod and peak.
 */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/klog.h>
#include <sys/mount.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_WORDS 16

static void split(char* line, char** words) {
  int count = 0;
  for (char* word = strtok(line, " '\n"); word && *word != '#' && count < MAX_WORDS - 1;
       word = strtok(NULL, " '\n"))
    words[count++] = word;
  words[count] = NULL;
}

static void cat(const char* path) {
  FILE* file = fopen(path, "r");
  if (!file) return perror(path);
  for (int letter; (letter = getc(file)) != EOF;) putchar(letter);
  fclose(file);
}

static void dmesg(void) {
  static char log[65536];
  const int read_all = 3;
  fwrite(log, 1, klogctl(read_all, log, sizeof log), stdout);
}

/* The most KiB that any command has had resident. */
static void peak(void) {
  struct rusage usage;
  getrusage(RUSAGE_CHILDREN, &usage);
  printf("%ld\n", usage.ru_maxrss);
}

static void run(char** words) {
  if (!strcmp(words[0], "dmesg")) return dmesg();
  if (!strcmp(words[0], "peak")) return peak();
  if (!strcmp(words[0], "cat")) return cat(words[1]);
  if (!strcmp(words[0], "insmod")) {
    if (syscall(SYS_finit_module, open(words[1], O_RDONLY | O_CLOEXEC), "", 0)) perror(words[1]);
  } else if (fork()) {
    wait(NULL);
  } else {
    execvp(words[0], words);
    fprintf(stderr, "%s: not found\n", words[0]);
    _exit(127);
  }
}

int main(void) {
  char line[256], *words[MAX_WORDS];
  mount("dev", "/dev", "devtmpfs", 0, NULL);
  mount("proc", "/proc", "proc", 0, NULL);
  mount("sys", "/sys", "sysfs", 0, NULL);
  mount("config", "/sys/kernel/config", "configfs", 0, NULL);
  for (;;) {
    fputs("nios$ ", stdout);
    fflush(stdout);
    if (!fgets(line, sizeof line, stdin)) return 1;
    split(line, words);
    if (words[0]) run(words);
  }
}
