// Hydra works in one program with neighbour.rs and, if SYSTEM_ZSTD is defined, with the system's zstd.

#include "../check.h"

#ifdef SYSTEM_ZSTD
#include <zstd.h>
#endif

int neighbour_survives_a_panic(void);

static char raw[100000], packed[2 * sizeof raw], out[sizeof raw];

int main(void) {
    size_t packed_len, len;
    hydra_compressor *compressor;
    fill_sample(raw, sizeof raw);
    GIVES(OK, hydra_compressor_new(0, 4, 2, 30000, "zstd", &compressor));
    GIVES(OK, hydra_compressor_compress(compressor, raw, sizeof raw, packed, sizeof packed, &packed_len));
    hydra_compressor_free(compressor);
    EXPECT(neighbour_survives_a_panic());
    GIVES(OK, hydra_decompress(packed, packed_len, out, sizeof out, &len));
    EXPECT(packed_len < sizeof raw / 2 && len == sizeof raw && !memcmp(out, raw, len));
    GIVES(NOT_HYDRA, hydra_decompress(raw, sizeof raw, out, sizeof out, &len));
    EXPECT(strstr(hydra_last_error(), "not a hydra stream"));

#ifdef SYSTEM_ZSTD
    // The program gets the zstd that it was compiled for, and not Hydra's.
    EXPECT(ZSTD_versionNumber() == ZSTD_VERSION_NUMBER);
    packed_len = ZSTD_compress(packed, sizeof packed, raw, sizeof raw, 3);
    EXPECT(ZSTD_decompress(out, sizeof out, packed, packed_len) == sizeof raw);
#endif
    return failures != 0;
}
