/* Fails inside wsf, which then looks for a source line. */
#include <wsf.h>

int main(void) {
    wsf_touch((wsf_future){0});
}
