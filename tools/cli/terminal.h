/* Messages and signals. Text passes through unconverted, so no locale can garble a file's name. */
#pragma once

#include <glib.h>

/* say() prints to standard error, and print() to standard output. */
void say(const char *format, ...) G_GNUC_PRINTF(1, 2);
void print(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Prints the error, and returns its exit status. */
int fail_with(const GError *error);

/* From now on SIGINT, SIGTERM and SIGHUP call `handler`, which must be safe in a signal handler. */
void catch_interrupts(void (*handler)(gpointer), gpointer data);

/* The number of the signal that has been caught, or 0. */
int caught_signal(void);
