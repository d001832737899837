# frozen_string_literal: true

module Mtbisect
  module Servers
    # `content` is its part of a `query` event. `effect` is :read, :control or :write, which means that it may write.
    # The driver decides what a statement does. The effect only spares work, so in doubt it is :write.
    Statement = Struct.new(:content, :effect)

    module Sql
      LONGEST = 4000
      LEAD = %r{\A(?>[\s(]+|--[^\n]*|/\*(?!!).*?\*/)*+}m.freeze
      READ = /#{LEAD}(?:SELECT|SHOW|WITH|VALUES|TABLE|EXPLAIN|DESCRIBE)\b/i.freeze
      CONTROL = /#{LEAD}(?:BEGIN|START|COMMIT|END|ROLLBACK|ABORT|SAVEPOINT|RELEASE|SET|RESET|USE|DEALLOCATE)\b/i.freeze
      INNER_WRITE = /\b(?:INSERT|UPDATE|DELETE|MERGE|INTO|NEXTVAL|SETVAL)\b/i.freeze
      DROP = /#{LEAD}DROP\s+DATABASE\s+(?:IF\s+EXISTS\s+)?["`]?([^"`\s;]+)/i.freeze
      SEVERAL = /;\s*\S/.freeze

      def self.statement(sql)
        text = Json.utf8(sql.to_str)
        Statement.new({ sql: text[0, LONGEST] }, effect(text))
      end

      def self.effect(text)
        return :write if text.match?(SEVERAL)
        return :control if text.match?(CONTROL)

        text.match?(READ) && !text.match?(INNER_WRITE) ? :read : :write
      end
    end

    module RedisCommand
      LONGEST_WORD = 1000
      KEPT = 40
      MODULUS = (2**45) - 55
      SET_UP = %w[AUTH HELLO SELECT CLIENT INFO PING QUIT].freeze
      CONTROL = %w[MULTI EXEC DISCARD WATCH UNWATCH].freeze
      READS = %w[DBSIZE EXISTS GET GETRANGE HEXISTS HGET HGETALL HKEYS HLEN HMGET HSCAN HVALS KEYS LINDEX LLEN LRANGE
                 MGET PTTL SCAN SCARD SISMEMBER SMEMBERS SSCAN STRLEN TTL TYPE XLEN XRANGE ZCARD ZCOUNT ZRANGE
                 ZRANGEBYSCORE ZRANK ZREVRANGE ZSCAN ZSCORE].freeze

      def self.words(command)
        command.flatten(1).map { |argument| word(argument.to_s) }
      end

      # As src/protocol/redis-words.cts has it.
      def self.word(text)
        return text.unpack('C*').pack('U*') if text.bytesize <= LONGEST_WORD

        "#{word(text.byteslice(0, KEPT))}\u2026#{text.bytesize}:#{text.unpack1('H*').to_i(16) % MODULUS}"
      end

      # Nil for a command that only sets a connection up.
      def self.statement(words)
        case words.first.upcase
        when *SET_UP then nil
        when *CONTROL then Statement.new({ words: words }, :control)
        when *READS then Statement.new({ words: words }, :read)
        else Statement.new({ words: words }, :write)
        end
      end
    end
  end
end
