/* The report's player: the run's frames, reduced so that the page can embed them, and the script that draws them. */
#pragma once

#include "report/page.h"

/* Adds the player or, if the frames cannot be read, a sentence that gives the reason. */
void report_player(Page *page, const char *directory);
