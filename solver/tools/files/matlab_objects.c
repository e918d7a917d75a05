#include "files/matlab_objects.h"

#if CSYM_HAS_MATIO && CSYM_HAS_HDF5

#include <hdf5.h>
#include <stdlib.h>
#include <unistd.h>

enum { MAT_HEADER_BYTES = 128, USER_BLOCK_BYTES = 512 };

typedef struct {
    const char *path;
    hid_t view;
    choice_t *choice;
} walk_t;

/* Names that start with # are MATLAB's own. */
static bool is_object(hid_t file, const char *name)
{
    hid_t variable = *name == '#' ? -1 : H5Oopen(file, name, H5P_DEFAULT);
    if (variable < 0)
        return false;
    bool object = H5Iget_type(variable) == H5I_GROUP
                      ? H5Aexists(variable, "MATLAB_sparse") <= 0
                      : H5Aexists(variable, "MATLAB_object_decode") > 0;
    H5Oclose(variable);
    return object;
}

static herr_t stop_at_object(hid_t file, const char *name, const H5L_info_t *link, void *unused)
{
    (void)link;
    (void)unused;
    return is_object(file, name);
}

static herr_t link_or_offer(hid_t file, const char *name, const H5L_info_t *link, void *data)
{
    const walk_t *walk = data;
    (void)link;
    if (is_object(file, name))
        offer_variable(walk->choice, name, MAY_HOLD_MATRIX, 0);
    else if (*name != '#')
        return H5Lcreate_external(walk->path, name, walk->view, name, H5P_DEFAULT, H5P_DEFAULT);
    return 0;
}

static bool copy_header(const char *path, int descriptor)
{
    char header[MAT_HEADER_BYTES];
    FILE *in = fopen(path, "rb");
    bool copied = in && fread(header, sizeof header, 1, in) &&
                  write(descriptor, header, sizeof header) == sizeof header;
    if (in)
        fclose(in);
    return copied;
}

static bool write_view(hid_t file, const char *path, const char *name, choice_t *choice)
{
    char *whole_path = realpath(path, NULL);
    hid_t layout = H5Pcreate(H5P_FILE_CREATE);
    H5Pset_userblock(layout, USER_BLOCK_BYTES);
    walk_t walk = {whole_path, H5Fcreate(name, H5F_ACC_TRUNC, layout, H5P_DEFAULT), choice};
    bool written = whole_path && walk.view >= 0 &&
                   H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, NULL, link_or_offer, &walk) == 0;
    H5Pclose(layout);
    free(whole_path);
    return H5Fclose(walk.view) >= 0 && written;
}

char *view_without_objects(const char *path, choice_t *choice)
{
    hid_t file = H5Fis_hdf5(path) > 0 ? H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT) : -1;
    if (file < 0)
        return NULL;
    char *name = NULL;
    bool needed = H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, NULL, stop_at_object, NULL) > 0;
    int descriptor = needed ? open_scratch_file(&name) : -1;
    bool written =
        descriptor >= 0 && write_view(file, path, name, choice) && copy_header(path, descriptor);
    H5Fclose(file);
    if (descriptor >= 0)
        close(descriptor);
    if (written)
        return name;
    if (descriptor >= 0)
        unlink(name);
    free(name);
    return NULL;
}

#else

char *view_without_objects(const char *path, choice_t *choice)
{
    (void)path;
    (void)choice;
    return NULL;
}

#endif
