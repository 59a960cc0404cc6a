// No output may overlap an input or another output. The call is refused, and the input stays as it was.

#include "check.h"

static union {
    char bytes[12000];
    uint64_t size;
    size_t len;
    hydra_reader *reader;
    hydra_compressor *compressor;
} in, out;
static char raw[5000], kept[sizeof in];
static size_t packed_len, len;

#define REFUSED(call) EXPECT((call) == HYDRA_STATUS_INVALID_ARGUMENT && strstr(hydra_last_error(), "overlap") && !memcmp(kept, &in, sizeof in))

static void one_call(void) {
    char *last = in.bytes + packed_len - 1;
    REFUSED(hydra_decompress(&in, packed_len, last, sizeof raw, &len));
    REFUSED(hydra_decompress(&in, packed_len, &out, sizeof out, &in.len));
    REFUSED(hydra_decompress(&in, packed_len, &out, sizeof out, &out.len));
    REFUSED(hydra_decompressed_size(&in, packed_len, &in.size));
    REFUSED(hydra_compress(&in, packed_len, last, sizeof raw, &len, 0, 1));
    REFUSED(hydra_compress(&in, packed_len, &out, sizeof out, &in.len, 0, 1));
    REFUSED(hydra_compress(&in, packed_len, &out, sizeof out, &out.len, 0, 1));
    strcpy(out.bytes, "native");
    REFUSED(hydra_compressor_new(0, 1, 1, 0, out.bytes, &out.compressor));
}

static void memory_reader(void) {
    hydra_reader *reader;
    REFUSED(hydra_reader_open_memory(&in, packed_len, &in.reader));
    GIVES(OK, hydra_reader_open_memory(&in, packed_len, &reader));
    REFUSED(hydra_reader_size(reader, &in.size));
    REFUSED(hydra_reader_read(reader, 0, &in, sizeof raw));
    REFUSED(hydra_reader_read(reader, 9, in.bytes + packed_len - 1, 1));
    GIVES(OK, hydra_reader_read(reader, 0, in.bytes + 1, 0));
    GIVES(OK, hydra_reader_read(reader, 0, in.bytes + packed_len, sizeof raw));
    EXPECT(!memcmp(in.bytes + packed_len, raw, sizeof raw));
    hydra_reader_free(reader);
}

int main(void) {
    fill_sample(raw, sizeof raw);
    GIVES(OK, hydra_compress(raw, sizeof raw, &in, sizeof in, &packed_len, 0, 4));
    memcpy(kept, &in, sizeof in);
    one_call();
    memory_reader();
    return failures != 0;
}
