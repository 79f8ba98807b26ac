#include "instrument/command/compare/show.h"

#include "instrument/base/io/output_file.h"
#include "instrument/output/comparison/render.h"

#include <sys/ioctl.h>
#include <unistd.h>

static size_t screen_columns(FILE *out) {
    struct winsize screen;
    return ioctl(fileno(out), TIOCGWINSZ, &screen) == 0 ? screen.ws_col : 0;
}

static bool make_view(const comparison *result, comparison_view *view, problem *why) {
    view->result = result;
    if (!figures_make(result, &view->figures, why)) {
        return false;
    }
    conclusion_make(result, &view->figures, &view->found);
    for (size_t i = 0; i < result->findings.count && i < VIEW_EXCERPTS; i++) {
        const site_name *site = result->findings.items[i].site;
        if (site && site->file) {
            view->sources[i] = excerpt_read(site->file, site->line, site->module);
        }
    }
    return true;
}

typedef bool presenter(const comparison_view *view, output_choice form, problem *why);

static bool show(const comparison *programs, size_t count, presenter *present, output_choice form,
                 problem *why) {
    comparison_view views[MOST_PROGRAMS] = {0};
    comparison_view *last = &views[count - 1];
    for (size_t side = 0; count > 1 && side < POLICIES; side++) {
        last->before = views;
        last->changes[side] = verdict_on_change(&programs[0], &programs[1], side);
    }
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        done = make_view(&programs[i], &views[i], why);
    }
    done = done && present(last, form, why);
    for (size_t i = 0; i < count; i++) {
        figures_free(&views[i].figures);
    }
    return done;
}

static bool present_times(const comparison_view *view, output_choice form, problem *why) {
    (void)why;
    FILE *out = form.json || form.csv ? stderr : stdout;
    if (out == stdout || isatty(STDERR_FILENO)) {
        render_text_times(out, view, screen_columns(out));
        fflush(out);
    }
    return true;
}

static bool print_rest(const comparison_view *view, output_choice form, problem *why) {
    if (form.json) {
        return json_print(render_json(view), why);
    }
    if (form.csv) {
        return render_csv(stdout, view) ||
               problem_set(why, "no memory for the CSV; free some and try again");
    }
    render_text_rest(stdout, view, screen_columns(stdout));
    return true;
}

static bool write_page(const comparison_view *view, const char *path, problem *why) {
    output_file page;
    if (!output_file_open(&page, path, why)) {
        return false;
    }
    render_html(page.stream, view);
    return output_file_commit(&page, why);
}

/* Neither the page nor the print is lost to a failure of the other. */
static bool present_rest(const comparison_view *view, output_choice form, problem *why) {
    bool written = !form.html || write_page(view, form.html, why);
    return print_rest(view, form, why) && written;
}

bool show_times(const comparison *programs, size_t count, output_choice form, problem *why) {
    return show(programs, count, present_times, form, why);
}

bool show_rest(const comparison *programs, size_t count, output_choice form, problem *why) {
    return show(programs, count, present_rest, form, why);
}
