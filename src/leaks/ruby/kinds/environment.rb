# frozen_string_literal: true

module Mtbisect
  module Leaks
    class Environment < Kind
      NAME = 'env'
      KEYS = ENV.method(:keys)
      GET = ENV.method(:[])
      SET = ENV.method(:[]=)

      def names(_scope)
        KEYS.call.grep_v(/\AMTBISECT_/).each { |name| yield '', name }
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
