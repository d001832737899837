# frozen_string_literal: true

module Mtbisect
  # Just enough JSON for the protocol. Requiring the json gem would activate it before Bundler picks its version.
  module Json
    TOKEN = /"(?:[^"\\]++|\\.)*+"|[\[\]{}]|[^\s,:\[\]{}"]+/.freeze
    WORDS = { 'true' => true, 'false' => false, 'null' => nil }.freeze
    ESCAPES = { 'b' => "\b", 'f' => "\f", 'n' => "\n", 'r' => "\r", 't' => "\t" }.freeze

    class << self
      # The text must be well formed. Keys become symbols.
      def parse(text)
        read(utf8(text).scan(TOKEN))
      end

      def generate(value)
        case value
        when Hash then "{#{value.map { |key, item| "#{quote(key.to_s)}:#{generate(item)}" }.join(',')}}"
        when Array then "[#{value.map { |item| generate(item) }.join(',')}]"
        when String, Symbol then quote(value.to_s)
        when nil then 'null'
        else value.to_s
        end
      end

      # Without a locale, Ruby labels UTF-8 from the outside as ASCII or as bytes.
      def utf8(text)
        return text if text.encoding == Encoding::UTF_8 && text.valid_encoding?

        mislabelled = text.encoding == Encoding::BINARY || text.encoding == Encoding::US_ASCII
        return String.new(text, encoding: Encoding::UTF_8).scrub if mislabelled

        text.encode(Encoding::UTF_8, invalid: :replace, undef: :replace).scrub
      end

      private

      def read(tokens)
        token = tokens.shift
        case token[0]
        when '{' then read_until('}', tokens).each_slice(2).to_h.transform_keys(&:to_sym)
        when '[' then read_until(']', tokens)
        when '"' then unquote(token)
        else WORDS.fetch(token) { token.match?(/[.eE]/) ? token.to_f : token.to_i }
        end
      end

      def read_until(closer, tokens)
        items = []
        items << read(tokens) until tokens.first == closer
        tokens.shift
        items
      end

      def unquote(token)
        token[1..-2].gsub(/\\(?:u\h{4}|.)/) do |escape|
          escape[1] == 'u' ? [escape[2..].hex].pack('U').scrub : ESCAPES.fetch(escape[1], escape[1])
        end
      end

      def quote(text)
        %("#{utf8(text).gsub(/["\\\x00-\x1f]/) { |char| "\\u#{char.ord.to_s(16).rjust(4, '0')}" }}")
      end
    end
  end
end
