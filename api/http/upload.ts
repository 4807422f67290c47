/** Files that may be too large to hold in memory. */

import { createHash, randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { Busboy, type BusboyInstance } from '@fastify/busboy';
import { brokenMultipart, chunksOf, MAX_BODY_BYTES, readParameters } from './body.ts';

const MAX_UPLOAD_BYTES = 512 * 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;

/** A file of up to `MAX_BODY_BYTES` is its bytes. */
export type UploadedFile = Buffer | LargeFile;

/** On disk, under no name: the system frees it when it is closed, or when our process dies. */
export class LargeFile {
  private readonly handle: FileHandle;
  private readonly hash = createHash('sha256');
  private size = 0;
  private holders = 1;

  private constructor(handle: FileHandle) {
    this.handle = handle;
  }

  static async create(): Promise<LargeFile> {
    const path = join(tmpdir(), `tenderflow-upload-${randomUUID()}`);
    const handle = await open(path, 'wx+', 0o600);
    await unlink(path);
    return new LargeFile(handle);
  }

  async append(chunk: Uint8Array): Promise<void> {
    this.hash.update(chunk);
    this.size += chunk.length;
    await this.handle.appendFile(chunk);
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    for (let position = 0; position < this.size; ) {
      const { buffer, bytesRead } = await this.handle.read(Buffer.alloc(CHUNK_BYTES), { position });
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  }

  /** Keeps it beyond the end of its request, until `work` has ended too. */
  keepFor(work: Promise<void>): void {
    this.holders += 1;
    void work.finally(() => this.release());
  }

  async release(): Promise<void> {
    this.holders -= 1;
    if (this.holders === 0) await this.handle.close();
  }

  /** What an idempotency key and the audit log keep of it. */
  toJSON(): { bytes: number; sha256: string } {
    return { bytes: this.size, sha256: this.hash.copy().digest('hex') };
  }
}

export function isUploadedFile(value: unknown): value is UploadedFile {
  return Buffer.isBuffer(value) || value instanceof LargeFile;
}

/** For the end of a request, whatever its body was. */
export async function release(body: unknown): Promise<void> {
  if (body instanceof LargeFile) await body.release();
}

async function store(chunks: AsyncIterable<Uint8Array>): Promise<UploadedFile> {
  const first: Uint8Array[] = [];
  let size = 0;
  let file: LargeFile | undefined;
  try {
    for await (const chunk of chunks) {
      first.push(chunk);
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) continue;
      file ??= await LargeFile.create();
      await file.append(Buffer.concat(first.splice(0)));
    }
  } catch (error) {
    await release(file);
    throw error;
  }
  return file ?? Buffer.concat(first);
}

/** A body that is one file. */
export function readUpload(request: Request): Promise<UploadedFile> {
  return store(chunksOf(request, MAX_UPLOAD_BYTES));
}

function parserFor({ headers }: Request): BusboyInstance {
  const limits = { files: 1, fields: 50, fieldSize: 10_000 };
  try {
    return new Busboy({ headers: { 'content-type': headers.get('content-type') ?? '' }, limits });
  } catch {
    throw brokenMultipart();
  }
}

/** A multipart form from one of our own pages, which brings one file. */
export async function readUploadForm(
  request: Request,
): Promise<{ form: Record<string, string>; file: UploadedFile | undefined }> {
  const fields = new URLSearchParams();
  let stored: Promise<UploadedFile> | undefined;
  let part: Readable | undefined;
  try {
    const parser = parserFor(request);
    const source = Readable.from(chunksOf(request, MAX_UPLOAD_BYTES));
    await new Promise((resolve, reject) => {
      parser.on('field', (name, value) => fields.append(name, value));
      parser.on('file', (_, stream) => {
        part = stream;
        stored = store(stream);
        stored.catch(reject);
      });
      source.on('error', reject).pipe(parser).on('finish', resolve);
      parser.on('error', () => reject(brokenMultipart()));
    });
    return { form: readParameters(fields), file: await stored };
  } catch (error) {
    part?.destroy();
    await release(await stored?.catch(() => undefined));
    throw error;
  }
}
