# frozen_string_literal: true

module Mtbisect
  module Leaks
    class Environment < Kind
      NAME = 'env'
      ALL = ENV.method(:to_hash)
      GET = ENV.method(:[])
      SET = ENV.method(:[]=)

      def names(_scope)
        ALL.call.keys.grep_v(/\AMTBISECT_/).each { |name| yield '', name }
      end

      def stamp
        ALL.call
      end

      def label(_owner, name)
        "ENV['#{name}']"
      end

      def read(_owner, name)
        GET.call(name) || ABSENT
      end

      def write(_owner, name, value)
        SET.call(name, value)
      end

      def remove(_owner, name)
        SET.call(name, nil)
      end
    end
  end
end
