"""A team's workers: tasks go out through Celery, and their state is kept in Redis as JSON and bytes, never pickles.

Celery's Redis transport gives a dead worker's message to another only after a fixed timeout, which cannot tell a
long task from a dead one. So a running task renews a short lease, and its sender queues it again if that lapses.
"""

import json
import os
import secrets
import ssl
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

import redis
from celery import Celery
from kombu.exceptions import OperationalError
from redis.backoff import NoBackoff
from redis.retry import Retry

from brinkwatch.data.cache import code_version
from brinkwatch.errors import InputError
from brinkwatch.parallel.workers import TeamError

TASK_NAME = "brinkwatch.run"
MOST_ATTEMPTS = 3
# A task that nobody has asked about for this long is dropped, with its data.
KEEP_SECONDS = 6 * 3600
_SOCKET_SECONDS = 5
_WORKERS = "brinkwatch:workers"
# Writing to a cancelled task must not bring it back.
_WRITE_IF_WANTED = "if redis.call('exists', KEYS[1]) == 1 then redis.call('hset', KEYS[1], ARGV[1], ARGV[2]) end"


@dataclass(frozen=True)
class Status:
    result: bytes | None = None
    progress: Any = None
    is_running: bool = False


def _patience() -> float:
    with suppress(ValueError):
        if 1 <= (seconds := float(os.environ.get("BRINKWATCH_WORKER_TIMEOUT") or 15)) <= 3600:
            return seconds
    raise InputError("Set BRINKWATCH_WORKER_TIMEOUT to a number of seconds from 1 to 3600.")


def task_key(task: str) -> str:
    return f"brinkwatch:task:{task}"


def lease_key(task: str) -> str:
    return f"brinkwatch:lease:{task}"


class Team:
    def __init__(self, url: str) -> None:
        timeouts: dict[str, Any] = {"socket_timeout": _SOCKET_SECONDS, "socket_connect_timeout": _SOCKET_SECONDS}
        try:
            parts = urlsplit(url)
            if parts.scheme not in ("redis", "rediss") or not parts.hostname or not f"0{parts.path[1:]}".isdigit():
                raise ValueError
            # For messages: the URL may hold a password.
            self.address = f"{parts.hostname}:{parts.port or 6379}"
            self.redis: Any = redis.Redis.from_url(url, retry=Retry(NoBackoff(), 1), **timeouts)
        except ValueError:
            raise InputError(
                "That is not a Redis URL. Write it as redis://HOST:PORT/0, or rediss:// for TLS."
            ) from None
        self.url, self.patience = url, _patience()
        self.celery = Celery("brinkwatch", set_as_current=False)
        self.celery.conf.update(
            broker_read_url=url,
            broker_write_url=url,
            # Left alone, Celery would accept any certificate.
            broker_use_ssl=parts.scheme == "rediss"
            and "ssl_" not in parts.query
            and {"ssl_cert_reqs": ssl.CERT_REQUIRED},
            broker_transport_options={"max_retries": 1, **timeouts},
            broker_connection_max_retries=None,
            broker_connection_retry_on_startup=True,
            accept_content=["json"],
            # Only a worker with the same code ever sees a task.
            task_default_queue=f"brinkwatch:queue:{code_version()}",
            task_ignore_result=True,
            task_publish_retry_policy={"max_retries": 1},
            # Not `task_acks_late`: if Redis is away when such a task ends, its slot is never freed.
            worker_disable_prefetch=True,
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
            worker_cancel_long_running_tasks_on_connection_loss=False,
        )

    @contextmanager
    def connected(self) -> Iterator[None]:
        try:
            yield
        except redis.AuthenticationError:
            raise TeamError(f"Redis at {self.address} refused the password. Correct it in the Redis URL.") from None
        except redis.ResponseError as error:
            raise TeamError(f"Redis at {self.address} refused the work. Check its settings. It said: {error}") from None
        except (redis.RedisError, OperationalError) as error:
            raise TeamError(self._why_unreachable(error)) from None

    def _why_unreachable(self, error: BaseException) -> str:
        cause: BaseException | None = error
        while cause is not None:
            if isinstance(cause, ssl.SSLCertVerificationError):
                return (
                    f"The certificate of Redis at {self.address} is not trusted: {cause.verify_message.rstrip('.')}. "
                    "It must be current and name that host. If your own authority signed it, end the Redis URL with "
                    "?ssl_ca_certs=FILE, where FILE is that authority's certificate."
                )
            if isinstance(cause, ssl.SSLError):
                return (
                    f"TLS with Redis at {self.address} failed: {cause.reason or cause}. Check that this port speaks "
                    "TLS, that ssl_ca_certs names a PEM file, and whether Redis wants ssl_certfile and ssl_keyfile."
                )
            if isinstance(cause, FileNotFoundError):
                return "A certificate or key file that the Redis URL names does not exist. Correct its path."
            cause = cause.__cause__ or cause.__context__
        return (
            f"Cannot reach Redis at {self.address}. Check that it is running and that the URL is right, then try again."
        )

    def check_redis(self) -> None:
        with self.connected():
            self.redis.ping()

    def announce(self, worker: str, processes: int) -> None:
        """Say that a worker is alive for a little longer. Redis's clock is the one that all machines share."""
        with self.connected():
            now = self._now()
            self.redis.zremrangebyscore(_WORKERS, 0, now)
            self.redis.zadd(_WORKERS, {json.dumps([worker, code_version(), processes]): now + self.patience})

    def withdraw(self, worker: str, processes: int) -> None:
        with self.connected():
            self.redis.zrem(_WORKERS, json.dumps([worker, code_version(), processes]))

    def _now(self) -> float:
        seconds, microseconds = self.redis.time()
        return seconds + microseconds / 1e6

    def _workers(self) -> list[list[Any]]:
        with self.connected():
            return [json.loads(entry) for entry in self.redis.zrangebyscore(_WORKERS, self._now(), "+inf")]

    def capacity(self) -> int:
        """How many tasks the workers with this code can run at once."""
        return sum(processes for _, version, processes in self._workers() if version == code_version())

    def _without_workers(self) -> TeamError:
        if others := sorted({version for _, version, _ in self._workers()}):
            return TeamError(
                f"The workers run different code ({', '.join(others)}; this is {code_version()}). "
                "Install the same Brinkwatch, numpy and pandas everywhere, and restart them."
            )
        return TeamError(
            f"No worker is connected to Redis at {self.address}. Start one with `brinkwatch worker`, then try again."
        )

    def send(self, request: Mapping[str, Any], files: Mapping[str, bytes] | None = None) -> str:
        """Queue a task, and return its id."""
        task = secrets.token_hex(16)
        fields = {"request": json.dumps(request), **{f"file:{name}": data for name, data in (files or {}).items()}}
        with self.connected():
            self.redis.pipeline().hset(task_key(task), mapping=fields).expire(task_key(task), KEEP_SECONDS).execute()
            self._queue(task)
        return task

    def _queue(self, task: str) -> None:
        self.write(task, "queued", str(self._now()))
        self.celery.send_task(TASK_NAME, [task], ignore_result=True)

    def write(self, task: str, field: str, value: str | bytes) -> None:
        with self.connected():
            self.redis.eval(_WRITE_IF_WANTED, 1, task_key(task), field, value)

    def status(self, task: str) -> Status:
        """How a task stands. Sends it again if its worker has died, and raises if it cannot end well."""
        key = task_key(task)
        with self.connected():
            asked = self.redis.pipeline().expire(key, KEEP_SECONDS).exists(lease_key(task))
            asked.llen(self.celery.conf.task_default_queue).hmget(key, "result", "error", "progress")
            asked.hmget(key, "taken", "attempts", "queued")
            is_known, is_running, backlog, (result, error, progress), (taken, attempts, queued) = asked.execute()
            if not is_known:
                raise TeamError(f"Redis at {self.address} has lost this job, perhaps in a restart. Run it again.")
            if error is not None:
                failure = json.loads(error)
                raise (InputError if failure["is_bad_input"] else TeamError)(failure["message"])
            if result is not None or is_running:
                return Status(result, json.loads(progress or "null"), bool(is_running))
            if taken and int(attempts) >= MOST_ATTEMPTS:
                raise TeamError(f"This job's worker died {MOST_ATTEMPTS} times. Check the workers' memory and logs.")
            # Neither queued nor running: its message went to a worker that died before it took the lease.
            is_mislaid = not backlog and self._now() - float(queued) > self.patience
            if taken and self.redis.hdel(key, "taken"):
                self._queue(task)
            elif is_mislaid:
                self._queue_mislaid(task)
            self._check_attended(task)
        return Status()

    def _queue_mislaid(self, task: str) -> None:
        count = int(self.redis.hget(task_key(task), "mislaid") or 0) + 1
        if count >= MOST_ATTEMPTS:
            raise TeamError(f"Workers took this job {MOST_ATTEMPTS} times and never started it. Check their logs.")
        self.write(task, "mislaid", str(count))
        self._queue(task)

    def _check_attended(self, task: str) -> None:
        """A worker may be starting, or starting again, so a team may be empty for a short while."""
        if self.capacity():
            self.redis.hdel(task_key(task), "unattended")
        elif (since := self.redis.hget(task_key(task), "unattended")) is None:
            self.write(task, "unattended", str(self._now()))
        elif self._now() - float(since) > self.patience:
            raise self._without_workers()

    def wait_for(self, task: str) -> bytes:
        while (result := self.status(task).result) is None:
            time.sleep(0.025)
        return result

    def forget(self, *tasks: str) -> None:
        """Drop tasks and their data, which stops any that still run."""
        with suppress(redis.RedisError):  # They expire anyway.
            if tasks:
                self.redis.delete(*map(task_key, tasks))
