#include "cli/command_line.h"
#include "cli/commands.h"

#include <string.h>

int main(int argc, char **argv)
{
    const command_t command = {
        "Usage: csym-bench run [FILE...] [options]\n"
        "       csym-bench compare BASE_BUILD_DIR NEW_BUILD_DIR... [options]\n"
        "run races csym against ZGEEVX; compare looks for regressions between builds.\n"
        "Each has a --help of its own.\n",
        "  csym-bench run --sizes 100,500 --csv results.csv\n"
        "  csym-bench compare build-main build-branch\n",
        (const option_t *const[]){NULL}};
    start_program("csym-bench");
    if (argc > 1 && strcmp(argv[1], "run") == 0)
        return run_command(argc - 1, argv + 1);
    if (argc > 1 && strcmp(argv[1], "compare") == 0)
        return compare_command(argc - 1, argv + 1);
    message_t why = {"give a command: run or compare (see --help)"};
    if (parse_command_line(&command, argc > 2 ? 2 : argc, argv).count)
        set_message(&why, "unknown command '%s': use run or compare", argv[1]);
    return report_failure(EXIT_USAGE, &why);
}
