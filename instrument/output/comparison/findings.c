/* The findings, in the terminal, on the page and in the JSON. */
#include "instrument/base/io/text.h"
#include "instrument/output/comparison/parts.h"
#include "instrument/output/format/page.h"
#include "instrument/output/run/analysis_json.h"

#include <string.h>

enum { SHOWN_IN_TEXT = 3, TEXT_INDENT = 3 };

/* "false-sharing in count (count.c:8), on hits" */
static sentence title_of(const finding *found) {
    sentence title = sentence_of("%s", finding_kind_name(found->kind));
    if (found->site) {
        sentence_add(&title, " in %.400s", found->site->label);
    }
    if (found->object) {
        sentence_add(&title, ", on %.400s", found->object);
    }
    return title;
}

static sentence cost_of(const finding *found) {
    sentence cost = {""};
    if (found->share >= 0.005) {
        sentence_add(&cost, "about %.0f%% of the workers' time", 100 * found->share);
    }
    return cost;
}

static const char *standing_of(const comparison_view *view, const finding *found) {
    return !view->before                                                 ? ""
           : verdict_still_found(found, &view->before->result->findings) ? "Still there: "
                                                                         : "New: ";
}

/* ---- Text ---- */

static void write_paragraph(FILE *out, const char *lead, const char *text) {
    sentence whole = sentence_of("%s%s", lead, text);
    if (text[0]) {
        fprintf(out, "%*s", TEXT_INDENT, "");
        text_write_wrapped(out, whole.text, TEXT_INDENT);
    }
}

static void write_text_finding(FILE *out, const comparison_view *view, size_t index) {
    const finding *found = &view->result->findings.items[index];
    const excerpt *source = &view->sources[index];
    sentence heading = {""};
    sentence cost = cost_of(found);
    sentence_add(&heading, "%s%s%s%s", standing_of(view, found), title_of(found).text,
                 cost.text[0] ? ": " : "", cost.text);
    fprintf(out, "\n%zu. ", index + 1);
    text_write_wrapped(out, heading.text, TEXT_INDENT);
    if (source->count > 0) {
        const char *line = source->lines[found->site->line - source->first];
        fprintf(out, "%*s%5u | ", TEXT_INDENT, "", found->site->line);
        text_write_plain(out, line + strspn(line, " \t"));
        fputc('\n', out);
    }
    char lead[64];
    snprintf(lead, sizeof lead, "Evidence (%s): ", found->source);
    write_paragraph(out, "", found->what.text);
    write_paragraph(out, lead, found->evidence.text);
    write_paragraph(out, "Cure: ", found->cure.text);
    write_paragraph(out,
                    "No line: ", found->site && found->site->no_line ? found->site->no_line : "");
}

void findings_write_text(FILE *out, const comparison_view *view) {
    const finding_list *list = &view->result->findings;
    for (size_t i = 0; view->before && i < view->before->result->findings.count; i++) {
        const finding *old = &view->before->result->findings.items[i];
        if (verdict_is_gone(old, view->result)) {
            fputs("Gone: ", out);
            text_write_wrapped(out, title_of(old).text, strlen("Gone: "));
        }
    }
    if (list->count == 0) {
        text_write_wrapped(out, view->found.health.text, 0);
    }
    for (size_t i = 0; i < list->count && i < SHOWN_IN_TEXT; i++) {
        write_text_finding(out, view, i);
    }
    if (list->count > SHOWN_IN_TEXT) {
        fprintf(out, "\nAnd %zu more: --html and --json have them all.\n",
                list->count - SHOWN_IN_TEXT);
    }
}

/* ---- HTML ---- */

static void write_source(FILE *out, const site_name *site, const excerpt *source) {
    sentence note = {""};
    if (!site->file || source->absent) {
        sentence_add(&note, "No source: %s.", site->file ? source->absent : site->no_line);
        page_aside(out, note.text);
        return;
    }
    sentence_add(&note, "%s:%u", site->file, site->line);
    page_element(out, "p class=\"aside\"", note.text);
    fputs(source->count > 0 ? "<pre class=\"source\">" : "", out);
    for (unsigned i = 0; i < source->count; i++) {
        const char *tag = source->first + i == site->line ? "mark" : "span";
        fprintf(out, "<%s data-line=\"%u\">", tag, source->first + i);
        text_write_markup(out, source->lines[i]);
        fprintf(out, "\n</%s>", tag);
    }
    fputs(source->count > 0 ? "</pre>\n" : "", out);
}

static void write_card(FILE *out, const comparison_view *view, size_t index, const char *standing,
                       const char *style) {
    const finding *found = &view->result->findings.items[index];
    fprintf(out, "<section class=\"finding%s\"><h3>%s", style, standing);
    text_write_markup(out, title_of(found).text);
    fputs("</h3>\n", out);
    page_element(out, "p", found->what.text);
    if (found->site) {
        write_source(out, found->site,
                     index < VIEW_EXCERPTS ? &view->sources[index] : &(excerpt){0});
    }
    char name[64];
    snprintf(name, sizeof name, "Evidence (%s)", found->source);
    sentence cost = cost_of(found);
    const char *const facts[][2] = {
        {"Cost", cost.text}, {name, found->evidence.text}, {"Cure", found->cure.text}};
    fputs("<dl>\n", out);
    for (size_t i = 0; i < sizeof facts / sizeof facts[0]; i++) {
        if (facts[i][1][0]) {
            page_fact(out, facts[i][0], facts[i][1]);
        }
    }
    fputs("</dl></section>\n", out);
}

void findings_write_html(FILE *out, const comparison_view *view) {
    const finding_list *list = &view->result->findings;
    if (list->count == 0) {
        bool healthy = verdict_health(view->result) == HEALTH_GOOD;
        page_element(out, healthy ? "p class=\"finding good\"" : "p class=\"finding\"",
                     view->found.health.text);
    }
    for (size_t i = 0; i < list->count; i++) {
        write_card(out, view, i, standing_of(view, &list->items[i]), "");
    }
    for (size_t i = 0; view->before && i < view->before->result->findings.count; i++) {
        if (verdict_is_gone(&view->before->result->findings.items[i], view->result)) {
            write_card(out, view->before, i, "Gone: ", " good");
        }
    }
}

/* ---- JSON ---- */

json_t *findings_json(const finding_list *list, const comparison *gone_from) {
    json_t *array = json_array();
    for (size_t i = 0; i < list->count; i++) {
        const finding *found = &list->items[i];
        if (!gone_from || verdict_is_gone(found, gone_from)) {
            array = json_appended(
                array,
                json_pack("{ss so so ss so so}", "kind", finding_kind_name(found->kind), "site",
                          site_name_json(found->site), "object", json_text(found->object), "source",
                          found->source, "share", json_figure(found->share), "message",
                          json_text(finding_message(found).text)));
        }
    }
    return array;
}
