/* A self-contained HTML page of text, tables and figures. */
#pragma once

#include "report/figure.h"
#include "report/table.h"

typedef struct Page Page;

Page *page_new(const char *directory);
void page_free(Page *page);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Page, page_free)

/* A page opens with a picture and, beside it, a verdict and the study. The details follow. */
typedef enum { PICTURE, VERDICT, DETAILS, N_PAGE_PARTS } PagePart;

/* Chooses the part that text, tables and markup are added to. At first it is VERDICT. */
void page_turn_to(Page *page, PagePart part);

typedef enum { GOOD, DOUBTFUL, BAD } Judgement;

/* Adds the verdict's headline. */
void page_add_verdict(Page *page, Judgement judgement, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Adds `text` as one element, such as "h2" or "p". */
void page_add_text(Page *page, const char *element, const char *text);
void page_add_table(Page *page, const Table *table);

/* Adds markup without escaping it, so `html` must hold no text from a user. */
void page_add_html(Page *page, const char *html);

/* The page owns the figure. The figures come after the details, but for one that opens the report. */
Figure *page_add_figure(Page *page, Figure *figure);

/* Writes each figure's script and data in figures/, draws the figures if gnuplot is installed, and writes report.html,
 * which shows the study's text. */
gboolean page_write(Page *page, const char *study, GError **error);
