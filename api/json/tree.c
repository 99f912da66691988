#include "api/json/tree.h"

#include <stdint.h>
#include <string.h>

/* The key, the text and the children follow. */
typedef struct {
    int32_t type, children;
    double number;
    uint64_t key_size, text_size; /* with the NUL; 0 for none */
} node_head;

static size_t size_of(const char *text)
{
    return text ? strlen(text) + 1 : 0;
}

void api_tree_write(FILE *out, const cJSON *tree)
{
    const node_head head = {tree->type & ~(cJSON_IsReference | cJSON_StringIsConst), cJSON_GetArraySize(tree),
                            tree->valuedouble, size_of(tree->string), size_of(tree->valuestring)};
    fwrite(&head, sizeof head, 1, out);
    if (tree->string) fwrite(tree->string, 1, head.key_size, out);
    if (tree->valuestring) fwrite(tree->valuestring, 1, head.text_size, out);
    for (const cJSON *child = tree->child; child; child = child->next)
        api_tree_write(out, child);
}

static bool read_text(FILE *in, size_t size, char **text)
{
    return !size || ((*text = cJSON_malloc(size)) && fread(*text, 1, size, in) == size);
}

cJSON *api_tree_read(FILE *in)
{
    node_head head;
    cJSON *tree = fread(&head, sizeof head, 1, in) == 1 ? cJSON_CreateNumber(head.number) : NULL;
    if (!tree) return NULL;
    tree->type = head.type;
    bool whole = read_text(in, head.key_size, &tree->string) && read_text(in, head.text_size, &tree->valuestring);
    for (int i = 0; whole && i < head.children; i++)
        whole = cJSON_AddItemToArray(tree, api_tree_read(in)); /* which keeps a member's key */
    if (whole) return tree;
    cJSON_Delete(tree);
    return NULL;
}
