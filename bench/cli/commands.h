#pragma once

/* Each takes the arguments after its own name, and returns the exit status. */
int run_command(int argc, char **argv);
int compare_command(int argc, char **argv);
