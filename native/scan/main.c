/* hourglass-scan: writes the plan for the ELF file that is its standard input. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "confine.h"
#include "file/image.h"
#include "plan.h"
#include "print.h"

#define KEEP_TEXT_ATTRIBUTE "user.hourglass.keep-text"
#define EXIT_USAGE 2

static struct bytes map_input(u64 size) {
    if (!size)
        return (struct bytes){0};
    /* One byte over the limit is enough for the file to be turned down. */
    if (size > MAX_FILE_BYTES)
        size = MAX_FILE_BYTES + 1ull;
    const u8 *data = mmap(NULL, size, PROT_READ, MAP_PRIVATE, STDIN_FILENO, 0);
    if (data == MAP_FAILED)
        err(EXIT_FAILURE, "cannot map the file");
    return (struct bytes){data, size};
}

int main(int count, char **words) {
    bool as_text = count == 2 && !strcmp(words[1], "--text");
    struct stat input;
    if ((count > 1 && !as_text) || fstat(STDIN_FILENO, &input) || !S_ISREG(input.st_mode))
        errx(EXIT_USAGE, "usage: hourglass-scan [--text] <FILE");
    /* Reading an attribute takes permission on the file, which an open descriptor does not give. */
    bool keep_text = fgetxattr(STDIN_FILENO, KEEP_TEXT_ATTRIBUTE, NULL, 0) >= 0;
    if (!confine())
        err(EXIT_FAILURE, "cannot give up privileges");

    static struct draft draft;
    make_plan(map_input(input.st_size), keep_text, &draft);
    (as_text ? print_plan_as_text : print_plan)(&draft);
    if (fflush(stdout) || ferror(stdout))
        err(EXIT_FAILURE, "cannot write the plan");
    return EXIT_SUCCESS;
}
