import { readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

/** The form of the ids that Next makes up. One from `generateBuildId` or `deploymentId` may serve many builds. */
const RANDOM_ID = /^(?=.*[a-z])(?=.*[A-Z])[\w-]{21}$/;
const THIS_PROCESS = `${process.pid}-${performance.timeOrigin}`;

const builds = new Map<string, Build>();
let latestServerFolder = join('.next', 'server');

interface PrerenderManifest {
  routes?: Record<string, { srcRoute?: string | null; dataRoute?: string | null }>;
  dynamicRoutes?: Record<string, { fallback?: unknown }>;
  notFoundRoutes?: string[];
}

/** The output of one `next build`. */
export class Build {
  readonly serverFolder: string;
  /** Differs between any two builds, and is the same for all servers of one. */
  readonly id: string;
  /** No page of it was rendered before this time. It is missing where there is no build, as in `next dev`. */
  readonly time: number | undefined;
  #manifest: PrerenderManifest | undefined;
  #notFound: Set<string> | undefined;

  /** Next tells only `cacheHandler` the folder, so without one it is the last that was told, or the default. */
  static in(serverFolder: string = latestServerFolder): Build {
    latestServerFolder = serverFolder;
    let build = builds.get(serverFolder);
    if (!build) {
      build = new Build(resolve(serverFolder));
      // `next build` asks before it has written the id.
      if (build.time !== undefined) builds.set(serverFolder, build);
    }
    return build;
  }

  private constructor(serverFolder: string) {
    this.serverFolder = serverFolder;
    const isBuilding = process.env.NEXT_PHASE === 'phase-production-build';
    this.id = isBuilding ? THIS_PROCESS : '';
    if (process.env.NODE_ENV === 'development') {
      // The code may have been edited since the last run.
      this.id = THIS_PROCESS;
      return;
    }
    try {
      const path = join(dirname(serverFolder), 'BUILD_ID');
      const [id, time] = [readFileSync(path, 'utf8').trim(), Math.floor(statSync(path).mtimeMs)];
      this.id = RANDOM_ID.test(id) ? id : `${id}-${process.env.NEXT_DEPLOYMENT_ID ?? ''}-${time}`;
      this.time = Math.min(time, Date.now());
      // Built again in place: this server may hold the old code.
      const isReplaced = performance.timeOrigin < time && time <= Date.now();
      if (isReplaced && !isBuilding) this.id += `-${THIS_PROCESS}`;
    } catch {
      // There is no build yet.
    }
  }

  /** Whether `getStaticProps` said at build time that the page does not exist. */
  isNotFound(path: string): boolean {
    this.#notFound ??= new Set(this.#readManifest().notFoundRoutes);
    return this.#notFound.has(path);
  }

  /** Whether Next may answer a miss with 404, instead of rendering the page. */
  missesAsNotFound(path: string): boolean {
    const { routes = {}, dynamicRoutes = {} } = this.#readManifest();
    const route = routes[path];
    const hasFixedParams =
      route?.dataRoute?.endsWith('.rsc') && dynamicRoutes[route.srcRoute ?? '']?.fallback === false;
    return hasFixedParams || this.isNotFound(path);
  }

  #readManifest(): PrerenderManifest {
    try {
      this.#manifest ??= JSON.parse(readFileSync(join(dirname(this.serverFolder), 'prerender-manifest.json'), 'utf8'));
    } catch {
      // Next cannot start without it, so this is a build under way.
    }
    return this.#manifest ?? {};
  }
}
