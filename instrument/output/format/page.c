#include "instrument/output/format/page.h"

#include "instrument/base/io/text.h"

#include <string.h>

static const char style[] =
    "body{margin:0 auto;padding:24px 16px 48px;max-width:1180px;color:#222;background:#fff;"
    "font:15px/1.45 system-ui,sans-serif}\n"
    "h1{font-size:clamp(19px,3vw,25px);line-height:1.3;margin:0 0 10px;max-width:46em}\n"
    "h2{font-size:18px;margin:34px 0 10px;padding-top:12px;border-top:1px solid #ddd}\n"
    "h3{font-size:15px;margin:18px 0 6px}\n"
    "p,ul{max-width:60em;margin:8px 0}ul{padding-left:20px}\n"
    "p,li,dd,h3{overflow-wrap:anywhere}\n"
    ".command,.site{font:13px/1.5 ui-monospace,monospace}\n"
    ".command{color:#444;max-height:6em;overflow:auto}.aside{color:#555;font-size:13px}\n"
    ".scroll{overflow-x:auto;margin-top:10px}.narrow{display:none}.legend>span{display:inline-"
    "block;"
    "margin-right:18px}\n"
    "table{border-collapse:collapse;font-variant-numeric:tabular-nums}\n"
    "th,td{padding:4px 12px;text-align:right;border-bottom:1px solid #e8e8e8}\n"
    "td{white-space:nowrap}thead th{vertical-align:bottom;border-color:#888}\n"
    "th[colspan]{text-align:center;border-left:12px solid #fff}\n"
    ".left,.detail,.site{text-align:left}tr>:first-child{padding-left:0}thead td:empty{border:0}\n"
    ".sides tr>:first-child{position:sticky;left:0;background:#fff}\n"
    "tbody th{font-weight:400}tbody th.detail{padding-left:16px;color:#555}\n"
    ".site{white-space:normal;overflow-wrap:anywhere;min-width:9em}\n"
    ".charts{display:grid;gap:16px;grid-template-columns:repeat(auto-fill,minmax(300px,1fr))}\n"
    ".chart{width:100%;max-width:440px;height:auto;font-family:inherit}\n"
    ".timeline{display:grid;grid-template-columns:max-content 1fr 17em;gap:6px 12px;font-size:13px;"
    "align-items:center}\n"
    ".timeline svg{width:100%;height:48px;display:block;overflow:visible}\n"
    ".many{row-gap:2px}.many svg{height:24px}\n"
    ".timeline path{vector-effect:non-scaling-stroke}\n"
    ".ruler{grid-column:2;position:relative;height:24px;border-top:1px solid #888}\n"
    ".ruler span{position:absolute;padding:3px 0 0 3px;border-left:1px solid #888;"
    "white-space:nowrap}\n"
    ".key{display:inline-block;width:3px;height:12px;margin:0 6px -1px 0}\n"
    ".finding{margin:16px 0;padding:10px 16px "
    "14px;max-width:60em;background:#faf7f4;border-left:4px solid #d55e00}\n"
    ".finding h3{font-size:17px;margin:2px 0 6px}.good{background:#f2f9f6;border-color:#009e73}\n"
    ".finding dl{grid-template-columns:max-content 1fr}\n"
    ".source{display:grid;margin:0 0 12px;overflow-x:auto;background:#fff;border:1px solid #ddd;"
    "font:13px/1.5 ui-monospace,monospace;tab-size:4}\n"
    ".source>*:before{content:attr(data-line);display:inline-block;width:5ch;margin-right:2ch;text-"
    "align:right;color:#666}mark{background:#fde7b0}\n"
    ".bars{display:grid;grid-template-columns:max-content 1fr max-content;gap:4px "
    "12px;font-size:13px;align-items:center}\n"
    ".bar{display:flex;height:24px;line-height:24px;text-align:center}.bar span{overflow:hidden}\n"
    "dl{display:grid;grid-template-columns:auto 1fr;gap:4px 20px;max-width:60em;margin:0}\n"
    "dt{color:#555}dd{margin:0}\n"
    "@media(max-width:640px){table{font-size:13px}th,td{padding:4px 5px}"
    "tbody th.detail{padding-left:8px}th[colspan]{border-left-width:5px}"
    ".timeline{grid-template-columns:auto 1fr;grid-auto-flow:dense;row-gap:2px}"
    ".timeline svg,.ruler{grid-column:1/3}.timeline .aside{text-align:right}"
    /* Right to left, a table that is too wide starts out at its most workers. */
    ".sides tr>:first-child{box-shadow:inset -1px 0 #ccc}"
    ".sides{direction:rtl}.sides table{direction:ltr;width:100%}.narrow{display:block}"
    ".bars{grid-template-columns:1fr max-content}.bars>:nth-child(3n+1){grid-column:1/3}"
    "dl{display:block}dd{margin-bottom:8px}}\n";

void page_element(FILE *out, const char *tag, const char *text) {
    fprintf(out, "<%s>", tag);
    text_write_markup(out, text);
    fprintf(out, "</%.*s>\n", (int)strcspn(tag, " "), tag);
}

void page_open(FILE *out, const char *tool, const char *command, const char *headline) {
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" "
          "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<link rel=\"icon\" href=\"data:,\">\n",
          out);
    fprintf(out, "<title>%s: ", tool);
    text_write_markup(out, command);
    fprintf(out, "</title>\n<style>\n%s</style>\n</head>\n<body>\n", style);
    page_element(out, "h1", headline);
    page_element(out, "p class=\"command\"", command);
}

void page_close(FILE *out) {
    fputs("</body>\n</html>\n", out);
}

void page_heading(FILE *out, const char *text) {
    page_element(out, "h2", text);
}

void page_aside(FILE *out, const char *text) {
    page_element(out, "p class=\"aside\"", text);
}

void page_fact(FILE *out, const char *name, const char *value) {
    page_element(out, "dt", name);
    page_element(out, "dd", value);
}
