/* How the program gets memory from the system. The library leaves that to the program that it is in. */
#pragma once

/* Makes page faults rare. They would otherwise take a tenth of a short run, or of one that remeshes often. */
void heap_prepare(void);
