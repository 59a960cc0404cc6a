// Compresses standard input to standard output, or with -d decodes it. Valid as C99 and as C++.

#include "hydra.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char buffer[1 << 16];

static void check(hydra_status status) {
    if (status != HYDRA_STATUS_OK) {
        fprintf(stderr, "%s: %s\n", hydra_status_string(status), hydra_last_error());
        exit(1);
    }
}

static ptrdiff_t read_file(void *file, void *dst, size_t capacity) {
    size_t len = fread(dst, 1, capacity, (FILE *)file);
    return ferror((FILE *)file) ? -1 : (ptrdiff_t)len;
}

static ptrdiff_t write_file(void *file, const void *src, size_t len) {
    return (ptrdiff_t)fwrite(src, 1, len, (FILE *)file);
}

static void compress(void) {
    hydra_options *options;
    hydra_encoder *encoder;
    check(hydra_options_new(&options));
    check(hydra_options_set_codecs(options, "native"));
    check(hydra_options_set_chunk_size(options, 256 << 10));
    check(hydra_encoder_new(options, write_file, stdout, &encoder));
    hydra_options_free(options);

    for (size_t len; (len = fread(buffer, 1, sizeof buffer, stdin)) > 0;) check(hydra_encoder_write(encoder, buffer, len, NULL));
    if (!ferror(stdin)) check(hydra_encoder_finish(encoder, NULL));
    hydra_encoder_free(encoder);
}

static void decompress(void) {
    hydra_decoder *decoder;
    size_t len;
    check(hydra_decoder_new(read_file, stdin, 0, 0, &decoder));
    do check(hydra_decoder_read(decoder, buffer, sizeof buffer, &len));
    while (len > 0 && fwrite(buffer, 1, len, stdout) == len);
    hydra_decoder_free(decoder);
}

int main(int argc, char **argv) {
    if (argc > 1 && !strcmp(argv[1], "-d")) decompress();
    else compress();
    return fflush(stdout) != 0 || ferror(stdout) || ferror(stdin);
}
