{-# LANGUAGE BangPatterns #-}
-- The workloads of work.ame on GHC's STM: Threads WORKLOAD THREADS OPERATIONS +RTS -N…
import Control.Concurrent
import Control.Concurrent.STM
import Control.Monad
import Data.Array
import Data.Bits
import Data.Int
import Data.List (stripPrefix)
import GHC.Clock
import System.Environment
import Text.Printf

-- A step takes a random number, and gives the change that it made to the size.
data Workload = Workload {step :: Int -> IO Int, size :: IO Int}

next :: Int -> Int
next state = state * 48271 `rem` 2147483647

data Set = Set {insert, remove, has :: Int -> STM Bool, count :: STM Int, afterInsert :: STM (IO ())}

set :: Int -> Int -> Int -> Set -> IO Workload
set keys initial updates s = do
  let build !n !state = when (n < initial) $ do
        added <- insert s (next state `rem` keys)
        build (n + fromEnum added) (next state)
      operate random
        | choice < updates = join . atomically $ do
            added <- insert s key
            if added then (>> pure 1) <$> afterInsert s else pure (pure 0)
        | choice < 2 * updates = negate . fromEnum <$> atomically (remove s key)
        | otherwise = 0 <$ atomically (has s key)
        where
          key = random `rem` keys
          choice = (random `shiftR` 20) `rem` 30
  atomically (build (0 :: Int) 1)
  pure (Workload operate (atomically (count s)))

data Chain = End | Link !Int !(TVar Chain)

-- The variable that holds the first link which passes the test, and what it holds.
seek :: (Int -> Bool) -> TVar Chain -> STM (TVar Chain, Chain)
seek stops var = readTVar var >>= \chain -> case chain of
  Link key rest | not (stops key) -> seek stops rest
  _ -> pure (var, chain)

holds :: Int -> Chain -> Bool
holds key (Link other _) = key == other
holds _ End = False

unlink :: Int -> (TVar Chain, Chain) -> STM Bool
unlink key (var, Link other rest) | key == other = True <$ (readTVar rest >>= writeTVar var)
unlink _ _ = pure False

push :: Int -> TVar Chain -> STM ()
push key var = readTVar var >>= newTVar >>= \rest -> writeTVar var $! Link key rest

keysOf :: TVar Chain -> STM [Int]
keysOf var = readTVar var >>= \chain -> case chain of
  End -> pure []
  Link key rest -> (key :) <$> keysOf rest

list :: IO Set
list = do
  first <- newTVarIO End
  let at key = seek (>= key) first
      add key = at key >>= \(var, chain) -> if holds key chain then pure False else True <$ push key var
  pure (Set add (\key -> at key >>= unlink key) (\key -> holds key . snd <$> at key) (length <$> keysOf first) (pure (pure ())))

data Tree = Leaf | Node !Int !(TVar Tree) !(TVar Tree)

tree :: IO Set
tree = do
  root <- newTVarIO Leaf
  let at var key = readTVar var >>= \node -> case node of
        Node other left right | other /= key -> at (if key < other then left else right) key
        _ -> pure (var, node)
      add key = at root key >>= \(var, node) -> case node of
        Leaf -> True <$ (Node key <$> newTVar Leaf <*> newTVar Leaf >>= writeTVar var)
        _ -> pure False
      takeLeast var (Node key left right) = readTVar left >>= \node -> case node of
        Leaf -> key <$ (readTVar right >>= writeTVar var)
        _ -> takeLeast left node
      delete key = at root key >>= \(var, node) -> case node of
        Leaf -> pure False
        Node _ left right -> do
          children <- (,) <$> readTVar left <*> readTVar right
          True <$ case children of
            (Leaf, only) -> writeTVar var only
            (only, Leaf) -> writeTVar var only
            (_, greater) -> takeLeast right greater >>= \least -> writeTVar var $! Node least left right
      found Leaf = False
      found _ = True
      nodes var = readTVar var >>= \node -> case node of
        Leaf -> pure 0
        Node _ left right -> (\a b -> a + b + 1) <$> nodes left <*> nodes right
  pure (Set add delete (fmap (found . snd) . at root) (nodes root) (pure (pure ())))

-- A transaction here takes time in the square of the variables that it uses, so the table is rehashed, and counted,
-- a bucket at a time. The flag keeps other threads out meanwhile.
hash :: IO Workload
hash = do
  let newBuckets n = listArray (0, n - 1) <$> replicateM n (newTVarIO End)
      bucketIn buckets key = buckets ! (key `rem` length buckets)
  table <- newBuckets 15 >>= newTVarIO
  resizing <- newTVarIO False
  let bucket key = readTVar resizing >>= check . not >> (`bucketIn` key) <$> readTVar table
      at key = bucket key >>= seek (== key)
      add key = do
        var <- bucket key
        keys <- keysOf var
        if key `elem` keys then pure False else True <$ (push key var >> when (length keys >= 6) (writeTVar resizing True))
      allKeys = readTVarIO table >>= fmap concat . mapM (atomically . keysOf) . elems
      rehash = do
        buckets <- readTVarIO table >>= \old -> newBuckets (length old * 2 + 1)
        allKeys >>= mapM_ (\key -> atomically (push key (bucketIn buckets key)))
        atomically (writeTVar table buckets >> writeTVar resizing False)
      resize = (`when` rehash) <$> readTVar resizing
  workload <- set 200000 0 10 (Set add (\key -> at key >>= unlink key) (\key -> holds key . snd <$> at key) (pure 0) resize)
  pure workload {size = length <$> allKeys}

bank :: Int -> IO Workload
bank turns = do
  accounts <- listArray (0, 65535) <$> replicateM 65536 (newTVarIO (0 :: Int32))
  let mix :: Int -> Int32 -> Int32
      mix 0 !mixed = mixed
      mix n !mixed = mix (n - 1) (mixed * 1103515245 + 12345)
      transfer random = atomically $ do
        let from = accounts ! (random .&. 65535 :: Int)
        balance <- readTVar from
        let !amount = mix turns (balance + 1) .&. 15
        writeTVar from $! balance - amount
        0 <$ modifyTVar' (accounts ! (random `shiftR` 15 .&. 65535)) (+ amount)
  pure (Workload transfer (fromIntegral . sum <$> mapM readTVarIO (elems accounts)))

create :: String -> IO Workload
create "int" = (\cell -> Workload (\_ -> 1 <$ atomically (modifyTVar' cell (+ 1))) (readTVarIO cell)) <$> newTVarIO 0
create "list" = list >>= set 5000 2500 3
create "tree" = tree >>= set 5000 2500 3
create "hash" = hash
create name = maybe (fail ("No workload " ++ name)) (bank . read) (stripPrefix "bank-" name)

main :: IO ()
main = do
  [name, threads, operations] <- getArgs
  start <- getMonotonicTime
  workload <- create name
  build <- subtract start <$> getMonotonicTime
  !initial <- size workload
  built <- getMonotonicTime
  let loop :: Int -> Int -> Int -> IO Int
      loop 0 _ !change = pure change
      loop n !random !change = step workload (next random) >>= loop (n - 1) (next random) . (+ change)
  results <- forM [1 .. read threads] $ \seed -> do
    result <- newEmptyMVar
    _ <- forkOn (seed - 1) (loop (read operations `div` read threads) (seed * 1000003) 0 >>= putMVar result)
    pure result
  changes <- mapM takeMVar results
  end <- getMonotonicTime
  final <- size workload
  printf "{\"build\":%f,\"ms\":%f,\"size\":%d,\"expected\":%d}\n" (build * 1000) ((end - built) * 1000) final (initial + sum changes)
