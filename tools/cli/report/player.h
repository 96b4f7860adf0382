/* The report's player: the run's frames, small enough to travel in the page, and the script that draws them. */
#pragma once

#include "report/page.h"

/* Says so on the page if the frames cannot be read. */
void report_player(Page *page, const char *directory);
