#include "report/page.h"

#include "cli.h"
#include "report/numbers.h"

#include <glib/gstdio.h>

#define FIGURES "figures"

struct Page {
  const char *directory;
  GString *parts[N_PAGE_PARTS];
  GString *html; /* the part that is being written */
  GPtrArray *figures;
};

static const char HEAD[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<style>\n"
    "body { font: 15px/1.45 sans-serif; color: #222; background: white; margin: 1em 3vw; overflow-wrap: break-word; }\n"
    "h1 { font-size: 1.5em; margin: 0.4em 0; }\n"
    "#opening { display: flex; flex-wrap: wrap; gap: 1em 2.5em; }\n"
    "#opening > div { flex: 2 1 22em; min-width: 0; }\n"
    "#opening > #picture { flex: 3 1 30em; }\n#picture:empty { display: none; }\n"
    "#picture img { max-height: 75vh; }\n"
    ".verdict { font-size: 1.25em; margin: 0; padding: 0.5em 0.7em; border-left: 6px solid; }\n"
    ".good { background: #e5f4e6; border-color: #2e7d32; }\n.doubtful { background: #fff3d6; border-color: #b07c00; }\n"
    ".bad { background: #fde4e1; border-color: #c62828; }\n"
    ".table, pre { overflow: auto; margin: 1em 0; }\n"
    "table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px; }\n"
    "th, td { padding: 0.25em 0.7em; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd; }\n"
    "th { border-bottom-color: #222; }\n"
    "strong { display: block; padding: 0.4em 0.8em; margin: 0.5em 0; font-weight: normal; background: #fff3d6; }\n"
    "#figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(26em, 100%), 1fr)); gap: 1.5em; }\n"
    "figure { margin: 0; }\nimg { width: 100%; }\nfigcaption { color: #555; }\n"
    "pre { background: #f5f5f5; padding: 1em; max-height: 18em; font-size: 13px; }\n</style>\n";

Page *page_new(const char *directory) {
  Page *page = g_new(Page, 1);
  *page = (Page){.directory = directory, .figures = g_ptr_array_new_with_free_func((GDestroyNotify)figure_free)};
  for (int part = 0; part < N_PAGE_PARTS; part++)
    page->parts[part] = g_string_new(NULL);
  page_turn_to(page, VERDICT);
  return page;
}

void page_free(Page *page) {
  for (int part = 0; part < N_PAGE_PARTS; part++)
    g_string_free(page->parts[part], TRUE);
  g_ptr_array_unref(page->figures);
  g_free(page);
}

void page_turn_to(Page *page, PagePart part) { page->html = page->parts[part]; }

static char *escaped(const char *text) {
  g_autofree char *valid = g_utf8_make_valid(text, -1);
  return g_markup_escape_text(valid, -1);
}

void page_add_text(Page *page, const char *element, const char *text) {
  g_autofree char *plain = with_plain_numbers(text), *safe = escaped(g_str_equal(element, "pre") ? text : plain);
  g_string_append_printf(page->html, "<%s>%s</%s>\n", element, safe, element);
}

void page_add_verdict(Page *page, Judgement judgement, const char *format, ...) {
  static const char *const classes[] = {[GOOD] = "good", [DOUBTFUL] = "doubtful", [BAD] = "bad"};
  va_list arguments;
  va_start(arguments, format);
  g_autofree char *text = g_strdup_vprintf(format, arguments), *plain = with_plain_numbers(text),
                  *safe = escaped(plain);
  va_end(arguments);
  g_string_append_printf(page->html, "<p class=\"verdict %s\">%s</p>\n", classes[judgement], safe);
}

void page_add_html(Page *page, const char *html) { g_string_append(page->html, html); }

void page_add_table(Page *page, const Table *table) {
  g_autofree char *html = table_to_html(table);
  g_string_append(page->html, html);
}

Figure *page_add_figure(Page *page, Figure *figure) {
  g_ptr_array_add(page->figures, figure);
  return figure;
}

static char *figure_file(const Figure *figure, const char *suffix) {
  return g_strconcat(FIGURES "/", figure->name, suffix, NULL);
}

/* Writes the figure's script and data, and adds the script's name to `command` and the figure to `drawn`. An empty
 * figure is skipped. */
static gboolean write_sources(const Page *page, const Figure *figure, GPtrArray *command, GPtrArray *drawn,
                              GError **error) {
  g_autofree char *script = NULL, *data = NULL;
  if (!figure_to_gnuplot(figure, &script, &data))
    return TRUE;
  g_autofree char *script_name = figure_file(figure, ".gp"), *data_name = figure_file(figure, ".dat");
  g_autofree char *image_name = figure_file(figure, ".svg"),
                  *image = hs_folder_claim_file(page->directory, image_name, error);
  if (!image || !write_result_file(page->directory, data_name, data, error) ||
      !write_result_file(page->directory, script_name, script, error))
    return FALSE;
  g_unlink(image);
  g_ptr_array_add(command, g_path_get_basename(script_name));
  g_ptr_array_add(drawn, (gpointer)figure);
  return TRUE;
}

static gboolean embed(Page *page, const Figure *figure) {
  g_autofree char *name = figure_file(figure, ".svg"), *path = g_build_filename(page->directory, name, NULL),
                  *svg = NULL;
  if (!g_file_get_contents(path, &svg, NULL, NULL) || !strstr(svg, "</svg>"))
    return FALSE;
  g_autofree char *encoded = g_base64_encode((const guchar *)svg, strlen(svg));
  page_turn_to(page, figure->flags & OPENS_REPORT && !page->parts[PICTURE]->len ? PICTURE : DETAILS);
  g_string_append_printf(page->html, "<figure><img alt=\"%s\" src=\"data:image/svg+xml;base64,%s\">\n", figure->name,
                         encoded);
  page_add_text(page, "figcaption", figure->caption);
  g_string_append(page->html, "</figure>\n");
  return TRUE;
}

static gboolean draw_figures(Page *page, GError **error) {
  g_autoptr(GPtrArray) command = g_ptr_array_new_with_free_func(g_free);
  g_autoptr(GPtrArray) drawn = g_ptr_array_new();
  g_ptr_array_add(command, g_strdup("gnuplot"));
  g_ptr_array_add(command, g_strdup("--default-settings"));
  for (guint i = 0; i < page->figures->len; i++)
    if (!write_sources(page, page->figures->pdata[i], command, drawn, error))
      return FALSE;
  g_ptr_array_add(command, NULL);
  g_autofree char *folder = g_build_filename(page->directory, FIGURES, NULL), *gnuplot_errors = NULL;
  if (drawn->len &&
      !g_spawn_sync(folder, (char **)command->pdata, NULL, G_SPAWN_SEARCH_PATH | G_SPAWN_STDOUT_TO_DEV_NULL, NULL, NULL,
                    NULL, &gnuplot_errors, NULL, NULL)) {
    page_add_text(page, "strong",
                  "There are no figures, because gnuplot was not found. Install it, and run: heleshaw report FOLDER");
    return TRUE;
  }
  gboolean all_drawn = TRUE;
  page_add_html(page, "<h2>Figures</h2>\n<div id=\"figures\">\n");
  for (guint i = 0; i < drawn->len; i++) {
    const Figure *figure = drawn->pdata[i];
    all_drawn &= (figure->flags & NOT_IN_REPORT) || embed(page, figure);
  }
  page_turn_to(page, DETAILS);
  page_add_html(page, "</div>\n");
  if (!all_drawn) {
    page_add_text(page, "strong", "gnuplot could not draw every figure:");
    page_add_text(page, "pre", gnuplot_errors);
  }
  return TRUE;
}

gboolean page_write(Page *page, const char *study, GError **error) {
  page_turn_to(page, DETAILS);
  if (!draw_figures(page, error))
    return FALSE;
  page_turn_to(page, VERDICT);
  page_add_text(page, "h2", "Study");
  page_add_text(page, "pre", study);
  g_autofree char *absolute = g_canonicalize_filename(page->directory, NULL), *folder = g_path_get_basename(absolute),
                  *name = escaped(folder);
  g_autofree char *html = g_strdup_printf(
      "%s<title>%s</title>\n<h1>%s</h1>\n<div id=\"opening\">\n<div id=\"picture\">%s</div>\n<div>\n%s</div>\n</div>\n"
      "%s</html>\n",
      HEAD, name, name, page->parts[PICTURE]->str, page->parts[VERDICT]->str, page->parts[DETAILS]->str);
  return write_result_file(page->directory, "report.html", html, error);
}
