import type { NativeLibrary } from "../targets/target.js";
import { NativeError } from "./native-error.js";

/**
 * The one Node addon. Node never unloads an addon, so kernels are plain libraries, which this opens and closes.
 * `open(path, name, owner)` gives a kernel's address or what went wrong, and closes the library when `owner` is collected.
 * `bind(pair, bytes)` makes a function of a kernel's address and a memory, which it keeps in `pair`.
 * Node-API is stable, so a few prototypes stand in for Node's headers.
 */
export const LOADER = `typedef void *P;typedef __SIZE_TYPE__ Size;typedef P Callback(P,P);
P dlopen(const char*,int),dlsym(P,const char*);char *dlerror(void);
int dlclose(P),napi_get_cb_info(P,P,Size*,P*,P*,P*),napi_get_value_uint32(P,P,unsigned*),
napi_get_typedarray_info(P,P,int*,Size*,P*,P*,Size*),napi_create_function(P,const char*,Size,Callback*,P,P*),
napi_create_bigint_uint64(P,Size,P*),napi_create_string_utf8(P,const char*,Size,P*),
napi_add_finalizer(P,P,P,void(*)(P,P,P),P,P*),napi_set_named_property(P,P,const char*,P);
static P argument(P env,P info,int k){Size n=3;P given[3];napi_get_cb_info(env,info,&n,given,0,0);return given[k];}
static P data(P env,P info,int k){P p;napi_get_typedarray_info(env,argument(env,info,k),0,0,&p,0,0);return p;}
static P call(P env,P info){Size n=1;P given,pair;unsigned job;napi_get_cb_info(env,info,&n,&given,0,&pair);
napi_get_value_uint32(env,given,&job);((void(*)(char*,int))((P*)pair)[0])(((P*)pair)[1],job);return 0;}
static P bind(P env,P info){P made,*pair=data(env,info,0);pair[1]=data(env,info,1);
napi_create_function(env,"kernel",6,call,pair,&made);return made;}
static void close_(P env,P library,P hint){dlclose(library);}
static P open_(P env,P info){P made,library=dlopen(data(env,info,0),2),kernel=library?dlsym(library,data(env,info,1)):0;
if(kernel)napi_create_bigint_uint64(env,(Size)kernel,&made);else napi_create_string_utf8(env,dlerror(),-1,&made);
if(library)napi_add_finalizer(env,argument(env,info,2),library,close_,0,0);return made;}
P napi_register_module_v1(P env,P exports){P made;
napi_create_function(env,0,0,open_,0,&made);napi_set_named_property(env,exports,"open",made);
napi_create_function(env,0,0,bind,0,&made);napi_set_named_property(env,exports,"bind",made);return exports;}
`;

/** Loads the kernel of this name from a library. It stays loaded, for all threads, as long as the result is kept. */
export type Load = (library: Uint8Array, name: string) => NativeLibrary;

/**
 * Each library is loaded from a copy that is deleted at once. So nothing can change or remove the file under it, which
 * would end the process, and the cache may lie where no code can be run.
 * @param place The folder of the copies.
 */
export function createLoader(addon: Uint8Array, place: string): Load {
  const fs = process.getBuiltinModule("node:fs");
  const module = { exports: {} as { open(path: Uint8Array, name: Uint8Array, owner: object): bigint | string } };
  const loader = withCopy(addon, place, (path) => {
    process.dlopen(module, path);
    // Workers load it later. Apple's system knows it by its name, and musl wants to open it.
    return process.platform === "linux" ? `/proc/self/fd/${fs.openSync(path, "r")}` : path;
  });
  return (library, name) =>
    withCopy(library, place, (path) => {
      const owner = { loader, address: 0n };
      const address = module.exports.open(Buffer.from(`${path}\0`), Buffer.from(`${name}\0`), owner);
      if (typeof address === "string") throw new Error(address);
      return Object.assign(owner, { address });
    });
}

function withCopy<Result>(bytes: Uint8Array, place: string, use: (path: string) => Result): Result {
  const fs = process.getBuiltinModule("node:fs");
  const path = `${place}/rb-${process.getBuiltinModule("node:crypto").randomUUID()}`;
  try {
    fs.writeFileSync(path, bytes, { mode: 0o700, flag: "wx" });
    return use(path);
  } catch (error) {
    throw new NativeError(
      `Compiled code cannot be loaded from ${place} (${(error as Error).message.replaceAll(`${path}: `, "")}).`,
      "Set TMPDIR to a folder that has room, and is not mounted noexec.",
    );
  } finally {
    if (fs.existsSync(path)) fs.unlinkSync(path);
  }
}
