/* Where the time went: the account of each configuration, the lines and the fork sites. */
#include "instrument/base/io/text.h"
#include "instrument/output/comparison/parts.h"
#include "instrument/output/format/page.h"
#include "instrument/output/run/analysis_json.h"

#include <math.h>

enum { LINES_SHOWN = 8, LEAST_LABELLED_PERCENT = 7 };

/* ---- The stacked bars ---- */

/* Okabe and Ito's hues, with the ink that reads on each. */
static const char *const paints[ACCOUNT_PARTS] = {[ACCOUNT_WORK] = "background:#0072b2;color:#fff",
                                                  [ACCOUNT_SLOWER] =
                                                      "background:#d55e00;color:#fff",
                                                  [ACCOUNT_RUNTIME] = "background:#f0e442",
                                                  [ACCOUNT_BLOCKED] = "background:#cc79a7",
                                                  [ACCOUNT_NO_CPU] = "background:#333;color:#fff",
                                                  [ACCOUNT_IDLE] = "background:#d5dade"};

static void write_bar(FILE *out, const comparison_view *view, size_t column, const char *program,
                      double longest) {
    const configuration *setting = &view->result->configurations[column];
    double length = setting->account.total / longest;
    fprintf(out, "<span>%s%s, %d worker%s</span><div><div class=\"bar\" style=\"width:%.2f%%\">",
            program, policy_name(setting->policy), setting->workers,
            text_plural((unsigned)setting->workers), 100 * length);
    for (account_part part = 0; part < ACCOUNT_PARTS; part++) {
        const figure_row *row = &view->figures.account[part];
        double percent = 100 * row->cells[column].value;
        if (percent > 0) {
            fprintf(out, "<span style=\"width:%.2f%%;%s\" title=\"%s: %s\">", percent, paints[part],
                    row->label, number_duration(setting->account.seconds[part]).text);
            if (percent * length >= LEAST_LABELLED_PERCENT) {
                fprintf(out, "%.0f%%", percent);
            }
            fputs("</span>", out);
        }
    }
    fprintf(out, "</div></div><span class=\"aside\">%s</span>\n",
            number_duration(setting->account.total).text);
}

static double longest_account(const comparison_view *view) {
    double longest = 0;
    for (size_t i = 0; view && i < view->result->count; i++) {
        const time_account *account = &view->result->configurations[i].account;
        longest = account->source ? fmax(longest, account->total) : longest;
    }
    return longest;
}

static void write_bars(FILE *out, const comparison_view *view, const char *program,
                       double longest) {
    for (size_t i = 0; view && i < view->result->count; i++) {
        if (view->result->configurations[i].account.source) {
            write_bar(out, view, i, program, longest);
        }
    }
}

void profile_write_accounts(FILE *out, const comparison_view *view) {
    double longest = fmax(longest_account(view), longest_account(view->before));
    if (longest == 0) {
        return;
    }
    page_heading(out, "Where the workers' time went");
    fputs("<p class=\"aside legend\">", out);
    for (account_part part = 0; part < ACCOUNT_PARTS; part++) {
        fprintf(out, "<span><i class=\"key\" style=\"width:12px;%s\"></i>%s</span> ", paints[part],
                view->figures.account[part].label);
    }
    fputs("</p>\n<div class=\"bars\">\n", out);
    write_bars(out, view->before, "before: ", longest);
    write_bars(out, view, view->before ? "after: " : "", longest);
    fputs("</div>\n", out);
    page_aside(out, "A bar is the workers times the elapsed time, divided up by sampling. With a "
                    "perfect speed-up, all of a program's bars would be equally long.");
}

/* ---- Lines and fork sites ---- */

/* `place` is where the JSON has the row. */
static void add_figure(table *sheet, const sentence *place, const char *key, figure_unit unit,
                       double value) {
    sentence path = *place;
    sentence_add(&path, "/%s", key);
    table_put(sheet, (table_cell){figure_text(unit, (figure_cell){.value = value}).text,
                                  .path = path.text});
}

void profile_write_lines(FILE *out, const explanation *explained, const char *under) {
    if (explained->line_count == 0) {
        return;
    }
    page_heading(out, "Lines that take the time");
    table sheet = {out, TABLE_HTML, "rrrrrs", .headings = 1};
    table_print(&sheet, "of the work\tof the span\ton 1 worker\ton %d\tratio\tline\n",
                explained->workers);
    for (size_t i = 0; i < explained->line_count && i < LINES_SHOWN; i++) {
        const line_time *line = &explained->lines[i];
        sentence place = sentence_of("%sprofile/lines/%zu", under, i);
        add_figure(&sheet, &place, "work_share", UNIT_SHARE, line->work_share);
        add_figure(&sheet, &place, "span_share", UNIT_SHARE, line->span_share);
        add_figure(&sheet, &place, "seconds_on_one", UNIT_SECONDS, line->one);
        add_figure(&sheet, &place, "seconds", UNIT_SECONDS, line->wide);
        add_figure(&sheet, &place, "slowdown", UNIT_RATIO, line->slowdown);
        table_text(&sheet, line->site->label);
        table_end_row(&sheet);
    }
    table_close(&sheet);
    page_aside(out,
               sentence_of("Sampled (%s) under future-first. Times are summed over the workers.",
                           explained->source)
                   .text);
}

void profile_write_fork_sites(FILE *out, table_format format, const explanation *explained,
                              size_t most, const char *under) {
    table sheet = {out, format, "rrrrs", .headings = 1, .indent = 2};
    for (size_t i = 0; i < explained->fork_site_count && i < most; i++) {
        const fork_site_time *forks = &explained->fork_sites[i];
        if (i == 0) {
            table_print(&sheet, "forks\twork\tspan\tmedian future\tfork site\n");
        }
        sentence place = sentence_of("%sprofile/fork_sites/%zu", under, i);
        add_figure(&sheet, &place, "forks", UNIT_COUNT, (double)forks->forks);
        add_figure(&sheet, &place, "work_seconds", UNIT_SECONDS, forks->work);
        add_figure(&sheet, &place, "span_seconds", UNIT_SECONDS, forks->span);
        add_figure(&sheet, &place, "median_seconds", UNIT_SECONDS, forks->median_size);
        table_text(&sheet, forks->site->label);
        table_end_row(&sheet);
    }
    table_close(&sheet);
}

/* ---- JSON ---- */

json_t *profile_account_json(const time_account *account) {
    if (!account->source) {
        return json_null();
    }
    json_t *object =
        json_pack("{ss so}", "source", account->source, "total", json_figure(account->total));
    for (account_part part = 0; part < ACCOUNT_PARTS; part++) {
        object = json_with(object, account_part_name(part), json_figure(account->seconds[part]));
    }
    return object;
}

static json_t *line_json(const line_time *line) {
    /* clang-format off */
    return json_pack("{so so so so so so so so so}",
        "site", site_name_json(line->site),
        "work_share", json_figure(line->work_share),
        "span_share", json_figure(line->span_share),
        "seconds_on_one", json_figure(line->one),
        "seconds", json_figure(line->wide),
        "slowdown", json_figure(line->slowdown),
        "runtime_seconds", json_figure(line->runtime),
        "blocked_seconds", json_figure(line->blocked),
        "idle_seconds", json_figure(line->idle));
    /* clang-format on */
}

static json_t *fork_site_json(const fork_site_time *forks) {
    /* clang-format off */
    return json_pack("{so so so so so so}",
        "site", site_name_json(forks->site),
        "forks", json_count(forks->forks),
        "work_seconds", json_figure(forks->work),
        "span_seconds", json_figure(forks->span),
        "median_seconds", json_figure(forks->median_size),
        "cutoff_seconds", json_figure(forks->cutoff));
    /* clang-format on */
}

json_t *profile_json(const explanation *explained) {
    json_t *lines = json_array();
    for (size_t i = 0; i < explained->line_count; i++) {
        lines = json_appended(lines, line_json(&explained->lines[i]));
    }
    json_t *sites = json_array();
    for (size_t i = 0; i < explained->fork_site_count; i++) {
        sites = json_appended(sites, fork_site_json(&explained->fork_sites[i]));
    }
    return json_pack("{so so so so}", "source", json_text(explained->source), "reason",
                     json_text(explained->source ? NULL : explained->absent.text), "lines", lines,
                     "fork_sites", sites);
}
