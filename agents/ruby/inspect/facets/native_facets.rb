# frozen_string_literal: true

module Mtbisect
  module Leaks
    # What one of Ruby's own classes keeps in C. It is one slot, whose value is a copy.
    class Native < Facet
      def read(holder)
        [Items::WHOLE, [copy_of(holder)]]
      end

      def each_child(_keys, _values); end

      def name(place, _key)
        place.name
      end

      def same?(before, after)
        before == after
      end
    end

    class Buffers < Native
      def render((text, position))
        "a StringIO with #{super(text)}, at #{position}"
      end

      def write(buffer, _key, (text, position))
        Builtin.call(String, :replace, Builtin.call(StringIO, :string, buffer), text)
        Builtin.call(StringIO, :pos=, buffer, position)
      end

      private

      def copy_of(buffer)
        [String.new(Builtin.call(StringIO, :string, buffer) || ''), Builtin.call(StringIO, :pos, buffer)]
      end
    end

    # Its items cannot be read without taking them, so a queue can only be put back to empty.
    class Queues < Native
      def render(size)
        "a queue of #{size}"
      end

      def lasting?(difference)
        difference.before.positive?
      end

      def write(queue, _key, _size)
        Builtin.call(type_of(queue), :clear, queue)
      end

      private

      def copy_of(queue)
        Builtin.call(type_of(queue), :size, queue)
      end

      def type_of(queue)
        Builtin.a?(Thread::SizedQueue, queue) ? Thread::SizedQueue : Thread::Queue
      end
    end

    class Generators < Native
      def render(copy)
        "a generator that gives #{copy.dup.rand.round(4)} next"
      end

      def write(generator, _key, copy)
        Builtin.call(Random, :initialize_copy, generator, copy)
      end

      private

      def copy_of(generator)
        Random.allocate.tap { |copy| Builtin.call(Random, :initialize_copy, copy, generator) }
      end
    end

    # The ports that the process listens on.
    class Listeners < Facet
      KIND = 'server'

      def read(_process)
        return NOTHING unless project.find('TCPServer')

        open = ObjectSpace.each_object(TCPServer).reject { |server| closed?(server) }
        [open, open.map { |server| Builtin.call(IPSocket, :addr, server, false)[1] }]
      end

      def each_child(_keys, _values); end

      def step(_server)
        'server'
      end

      def name(_node, _server)
        Name.new('a TCP server')
      end

      def lasting?(difference)
        !difference.added?
      end

      def render(port)
        "listening on port #{port}"
      end

      def remove(_process, server)
        Builtin.call(IO, :close, server)
      end

      private

      def closed?(server)
        Builtin.call(IO, :closed?, server)
      rescue IOError
        # It failed to open.
        true
      end
    end
  end
end
