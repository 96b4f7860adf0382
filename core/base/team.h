/* A team of threads, on GLib's thread pool. The thread that gives the team its work is a member. */
#pragma once

#include <glib.h>

typedef struct Team Team;

/* If the system refuses more threads, the team has only the caller's. */
Team *team_new(int size);
void team_free(Team *team);

/* A NULL team is the calling thread alone. */
int team_size(const Team *team);

/* Calls task(data, k) for each k below n_tasks, and returns once all have ended. The tasks start in the order of k, so
 * the longest should come first. */
void team_run(Team *team, int n_tasks, void (*task)(gpointer data, int k), gpointer data);
