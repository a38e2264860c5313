//! r2r drops the newest message when its small queue is full, so each of its streams is emptied at once.

use futures::{Stream, StreamExt};

/// Calls `take` with each item, from a task of its own.
pub fn drain<T: Send>(
    mut stream: impl Stream<Item = T> + Unpin + Send + 'static,
    mut take: impl FnMut(T) + Send + 'static,
) {
    tokio::spawn(async move {
        while let Some(item) = stream.next().await {
            take(item);
        }
    });
}
