// Dictionaries and patches, in the full library.

#include "check.h"

enum { LEN = 200000, COUNT = 50, FILE_LEN = 1000 };

static char old[LEN], newer[LEN], packed[LEN + 9000], out[LEN], dictionary[8192], scratch[HYDRA_DEFAULT_SCRATCH_SIZE];
static size_t packed_len, len, position;

static int read_old(void *fails, uint64_t offset, void *dst, size_t count) {
    memcpy(dst, old + offset, count);
    return *(int *)fails;
}

static intptr_t read_packed(void *user, void *dst, size_t capacity) {
    size_t count = packed_len - position < capacity ? packed_len - position : capacity;
    (void)user;
    memcpy(dst, packed + position, count);
    position += count;
    return (intptr_t)count;
}

static void compress(const hydra_base *base, const char *codecs, const char *raw, size_t raw_len) {
    hydra_options *options;
    hydra_compressor *compressor;
    GIVES(OK, hydra_options_new(&options));
    GIVES(INVALID_ARGUMENT, hydra_options_set_base(options, NULL));
    GIVES(OK, hydra_options_set_base(options, base));
    GIVES(OK, hydra_options_set_codecs(options, codecs));
    GIVES(OK, hydra_options_set_sstb(options, 0));
    GIVES(OK, hydra_compressor_with_options(options, &compressor));
    hydra_options_free(options);
    GIVES(OK, hydra_compressor_compress(compressor, raw, raw_len, packed, sizeof packed, &packed_len));
    hydra_compressor_free(compressor);
}

static void dictionaries(void) {
    size_t lens[COUNT], size;
    hydra_base *base;
    hydra_decompressor *decompressor;
    for (size_t index = 0; index < COUNT; index++) lens[index] = FILE_LEN;
    GIVES(INVALID_ARGUMENT, hydra_train(old, COUNT * FILE_LEN - 1, lens, COUNT, dictionary, sizeof dictionary, &size));
    GIVES(INVALID_ARGUMENT, hydra_train(old, COUNT * FILE_LEN + 1, lens, COUNT, dictionary, sizeof dictionary, &size));
    GIVES(INVALID_ARGUMENT, hydra_train(old, COUNT * FILE_LEN, NULL, COUNT, dictionary, sizeof dictionary, &size));
    GIVES(INVALID_ARGUMENT, hydra_train(old, COUNT * FILE_LEN, lens, COUNT, dictionary, 100, &size));
    GIVES(OK, hydra_train(old, COUNT * FILE_LEN, lens, COUNT, dictionary, sizeof dictionary, &size));
    GIVES(OK, hydra_base_new_dictionary(dictionary, size, &base));
    compress(base, "native", old, FILE_LEN);

    GIVES(OK, hydra_decompressor_new(&decompressor));
    GIVES(NEEDS_BASE, hydra_decompressor_decompress(decompressor, packed, packed_len, out, LEN, &len));
    EXPECT(strstr(hydra_last_error(), "needs the dictionary"));
    GIVES(OK, hydra_decompressor_set_base(decompressor, base));
    hydra_base_free(base);
    GIVES(OK, hydra_decompressor_decompress(decompressor, packed, packed_len, out, LEN, &len));
    EXPECT(len == FILE_LEN && !memcmp(out, old, len));
    hydra_decompressor_free(decompressor);
}

static void patches(void) {
    int fails = 0;
    hydra_input in_memory = {old, LEN, NULL, NULL}, fetched = {NULL, LEN, read_old, &fails}, patch = {packed, 0, NULL, NULL};
    hydra_base *base;
    hydra_base_view view;
    hydra_decoder *decoder;
    hydra_reader *reader;
    hydra_info info;
    memcpy(newer, old + 5000, LEN - 5000);
    for (size_t index = LEN - 5000; index < LEN; index++) newer[index] = "a new line\n"[index % 11];
    GIVES(INVALID_ARGUMENT, hydra_base_new_old(NULL, &base));
    GIVES(OK, hydra_base_new_old(&in_memory, &base));
    compress(base, "zstd", newer, LEN);
    hydra_base_free(base);
    EXPECT(packed_len < 200);

    // A stock codec is decoded here too.
    GIVES(OK, hydra_view_base(old, LEN, &view, NULL));
    GIVES(OK, hydra_decode_with_base(&view, packed, packed_len, out, LEN, &len, scratch, sizeof scratch, NULL));
    EXPECT(len == LEN && !memcmp(out, newer, LEN));

    GIVES(OK, hydra_base_new_old(&fetched, &base));
    patch.len = packed_len;
    GIVES(OK, hydra_inspect(&patch, NULL, NULL, NULL, &info));
    EXPECT(hydra_base_hash(base) == view.hash && info.old_file_hash == view.hash && info.dictionary_hash == 0);
    GIVES(OK, hydra_decoder_new(read_packed, NULL, 2, 0, &decoder));
    GIVES(OK, hydra_decoder_set_base(decoder, base));
    GIVES(OK, hydra_decoder_read(decoder, memset(out, 0, LEN), LEN, &len));
    EXPECT(len == LEN && !memcmp(out, newer, LEN));
    hydra_decoder_free(decoder);

    GIVES(OK, hydra_reader_open_memory(packed, packed_len, &reader));
    GIVES(NEEDS_BASE, hydra_reader_read(reader, 777, out, 100));
    GIVES(OK, hydra_reader_set_base(reader, base));
    fails = 1;
    GIVES(READ_FAILED, hydra_reader_read(reader, 777, out, 100));
    fails = 0;
    GIVES(OK, hydra_reader_read(reader, 777, out, 100));
    EXPECT(!memcmp(out, newer + 777, 100));
    hydra_reader_free(reader);
    hydra_base_free(base);
}

int main(void) {
    fill_sample(old, LEN);
    dictionaries();
    patches();
    return failures != 0;
}
