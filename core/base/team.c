#include "base/team.h"

struct Team {
  int size;
  GThreadPool *helpers;
  GMutex mutex; /* guards the rest */
  GCond all_ended;
  void (*task)(gpointer data, int k);
  gpointer data;
  int n_tasks, n_started, n_ended;
};

/* Takes tasks until none is left to start. A helper that wakes late finds none, or those of a later call. */
static void work(gpointer data, gpointer unused) {
  Team *team = data;
  g_mutex_lock(&team->mutex);
  while (team->n_started < team->n_tasks) {
    int k = team->n_started++;
    g_mutex_unlock(&team->mutex);
    team->task(team->data, k);
    g_mutex_lock(&team->mutex);
    if (++team->n_ended == team->n_tasks)
      g_cond_signal(&team->all_ended);
  }
  g_mutex_unlock(&team->mutex);
}

Team *team_new(int size) {
  Team *team = g_new0(Team, 1);
  g_autoptr(GError) refusal = NULL;
  team->helpers = size > 1 ? g_thread_pool_new(work, NULL, size - 1, TRUE, &refusal) : NULL;
  team->size = team->helpers && !refusal ? size : 1;
  g_mutex_init(&team->mutex);
  g_cond_init(&team->all_ended);
  return team;
}

void team_free(Team *team) {
  if (team->helpers)
    g_thread_pool_free(team->helpers, TRUE, TRUE);
  g_cond_clear(&team->all_ended);
  g_mutex_clear(&team->mutex);
  g_free(team);
}

int team_size(const Team *team) { return team ? team->size : 1; }

void team_run(Team *team, int n_tasks, void (*task)(gpointer data, int k), gpointer data) {
  int n_helpers = MIN(team_size(team), n_tasks) - 1;
  if (n_helpers < 1) {
    for (int k = 0; k < n_tasks; k++)
      task(data, k);
    return;
  }
  g_mutex_lock(&team->mutex);
  team->task = task;
  team->data = data;
  team->n_tasks = n_tasks;
  team->n_started = team->n_ended = 0;
  g_mutex_unlock(&team->mutex);
  for (int helper = 0; helper < n_helpers; helper++)
    g_thread_pool_push(team->helpers, team, NULL);
  work(team, NULL);
  g_mutex_lock(&team->mutex);
  while (team->n_ended < n_tasks)
    g_cond_wait(&team->all_ended, &team->mutex);
  g_mutex_unlock(&team->mutex);
}
