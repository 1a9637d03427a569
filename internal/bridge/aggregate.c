// Aggregate and window functions: rows are buffered here, and Go is entered
// once for each answer.
#ifdef __linux__
#include <sys/mman.h>
#endif

#include "_cgo_export.h"
#include "bridge.h"

static int resize(void *pointer, size_t size) {
  void *larger = realloc(*(void **)pointer, size);
  if (!larger) return 0;
  *(void **)pointer = larger;
#ifdef MADV_HUGEPAGE
  // On a virtual machine, the faults of small pages can cost more than the scan.
  const uintptr_t huge = 2 << 20, start = ((uintptr_t)larger + huge - 1) & -huge, end = ((uintptr_t)larger + size) & -huge;
  if (start < end) madvise((void *)start, end - start, MADV_HUGEPAGE);
#endif
  return 1;
}

static int grow(adb_group *group) {
  // Room that is never touched costs no memory, so long strides save copying.
  size_t capacity = group->capacity == 0 ? 32 : group->capacity < 1 << 25 ? 16 * group->capacity : 2 * group->capacity;
  for (int i = 0; i < group->argc; i++) {
    adb_column *column = &group->columns[i];
    if (column->cells && !resize(&column->cells, capacity * sizeof *column->cells)) return 0;
    if (column->kinds && !resize(&column->kinds, capacity)) return 0;
  }
  group->capacity = capacity;
  return 1;
}

// store_text sets value->bits to the place of its text in the arena. A text
// that repeats the column's last one is stored once.
static int store_text(adb_group *group, adb_column *column, adb_value *value) {
  uint32_t size = (uint32_t)value->size, last_size;
  if (column->has_text) {
    const char *last = group->arena + column->last_text;
    memcpy(&last_size, last, sizeof last_size);
    if (last_size == size && (size == 0 || memcmp(last + sizeof size, value->text, size) == 0)) {
      value->bits = column->last_text;
      return 1;
    }
  }
  size_t end = group->arena_size + sizeof size + size;
  if (end > group->arena_capacity) {
    if (!resize(&group->arena, 2 * end)) return 0;
    group->arena_capacity = 2 * end;
  }
  char *place = group->arena + group->arena_size;
  memcpy(place, &size, sizeof size);
  if (size) memcpy(place + sizeof size, value->text, size);
  value->bits = column->last_text = group->arena_size;
  column->has_text = 1;
  group->arena_size = end;
  return 1;
}

static inline int append(adb_group *group, adb_column *column, adb_value *value) {
  size_t row = group->rows;
  if ((value->kind == ADB_TEXT || value->kind == ADB_BLOB) && !store_text(group, column, value)) return 0;
  if (!column->cells) {
    if (row == 0) {
      column->kind = (uint8_t)value->kind;
      column->first = value->bits;
    }
    if (value->kind == column->kind && value->bits == column->first) return 1;
    if (!resize(&column->cells, group->capacity * sizeof *column->cells)) return 0;
    for (size_t i = 0; i < row; i++) column->cells[i] = column->first;
  }
  column->cells[row] = value->bits;
  if (!column->kinds) {
    if (value->kind == column->kind) return 1;
    if (!resize(&column->kinds, group->capacity)) return 0;
    memset(column->kinds, column->kind, row);
  }
  column->kinds[row] = (uint8_t)value->kind;
  return 1;
}

static void forget_answer(adb_group *group) {
  free((void *)group->result.value.text);
  group->result = (adb_result){0};
  group->answered = 0;
}

// frame_moved lets a sliding function answer again, and fails any other. Go
// words the refusal, since it knows the function's name.
static int frame_moved(const adb_api *api, sqlite3_context *ctx, adb_group *group) {
  adb_function *function = api->user_data(ctx);
  forget_answer(group);
  if (function->slides) return 1;
  group->failed = 1;
  adbRefuseFrame(function->handle, &group->result);
  adb_return_result(api, ctx, &group->result);
  return 0;
}

void adb_step(const adb_api *api, sqlite3_context *ctx, int argc, sqlite3_value **argv) {
  adb_group *group = api->aggregate_context(ctx, sizeof *group);
  if (!group) {
    api->result_error_nomem(ctx);
    return;
  }
  if (adb_forked) {
    api->result_error(ctx, adb_forked_message, -1);
    return;
  }
  if (group->answered && !frame_moved(api, ctx, group)) return;
  if (!group->columns) {
    if (!(group->columns = calloc(argc + 1, sizeof *group->columns))) goto no_memory;
    group->argc = argc;
  }
  if (group->rows == group->capacity && !grow(group)) goto no_memory;
  for (int i = 0; i < argc; i++) {
    adb_value value;
    adb_load(api, argv[i], &value);
    if (!append(group, &group->columns[i], &value)) goto no_memory;
  }
  group->rows++;
  return;
no_memory:
  group->failed = 1;
  api->result_error_nomem(ctx);
}

// SQLite always takes the oldest row out of a frame.
void adb_inverse(const adb_api *api, sqlite3_context *ctx) {
  adb_group *group = api->aggregate_context(ctx, sizeof *group);
  if (adb_forked)
    api->result_error(ctx, adb_forked_message, -1);
  else if (group && frame_moved(api, ctx, group) && group->start < group->rows)
    group->start++;
}

// adb_answer is also how SQLite cleans up after an error, with final set.
void adb_answer(const adb_api *api, sqlite3_context *ctx, int final) {
  adb_group *group = api->aggregate_context(ctx, sizeof *group);
  if (!group) {
    api->result_error_nomem(ctx);
    return;
  }
  if (adb_forked) {
    api->result_error(ctx, adb_forked_message, -1);
  } else if (!group->failed) {
    adb_function *function = api->user_data(ctx);
    if (!group->answered) adbAggregate(function->handle, group);
    group->answered = 1;
    adb_return_result(api, ctx, &group->result);
  }
  if (!final) return;
  forget_answer(group);
  for (int i = 0; i < group->argc; i++) {
    free(group->columns[i].cells);
    free(group->columns[i].kinds);
  }
  free(group->columns);
  free(group->arena);
}
