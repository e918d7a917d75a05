/* What a reader needs to repeat a run, beside the machine and the build. */
#pragma once

#include "suite/records.h"

/* Adds the columns version, os, command and environment. */
void add_origin(records_t *records);
